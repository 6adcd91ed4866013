"""This package exports studies as a de-identified EMG-BIDS data set (BIDS 1.11), and reads such data sets.

BIDS, the Brain Imaging Data Structure, is a standard layout of files for sharing research data. Each study becomes one
BIDS *session*, and a *sidecar* is the JSON file that describes a recording or a table. Read `export.py` first.
"""
