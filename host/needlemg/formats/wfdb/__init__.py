"""Reads and writes WFDB records, PhysioNet's format of a text header and a signal file. Read `reader.py` first."""
