"""Finds the discharges of a muscle at rest, and names them from their shape and their rhythm.

It is tested on synthetic signals only. Read `rest.py` first.
"""
