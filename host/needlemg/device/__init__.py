"""Finds a board, speaks the wire protocol to it, and accounts for every sample that it sends or loses.

Read `board.py` first. It sends commands through `link.py`, and `timeline.py` turns the frames that come back into
blocks of samples.
"""
