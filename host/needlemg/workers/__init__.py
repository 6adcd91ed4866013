"""Runs one job on many files in parallel, for `needlemg batch` and for training. Read `dispatch.py` first."""
