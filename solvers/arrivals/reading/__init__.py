"""From the bytes of a table to its places and their first cases."""
