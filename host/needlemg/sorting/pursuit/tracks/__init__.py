"""The data that every stage works on. Read `track.py` first.

A track is a candidate motor unit, with a template and a rhythm. A stretch is the sharpened signal that it lies in.
"""
