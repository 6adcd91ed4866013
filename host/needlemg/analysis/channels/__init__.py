"""Combines several channels of one recording into one result, which lists each motor unit once.

Each channel is first analysed alone. Read `combining.py` first.
"""
