"""Time stepping on a uniform grid, with relative accuracy in the tail."""
