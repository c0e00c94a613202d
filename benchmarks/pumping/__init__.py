"""Looks for texts of the form prefix + unit * n + suffix whose reading grows faster than n.

`benchmarks/reading_time.py` is the command, and `tests/test_reading_time.py` the quick guard.
"""
