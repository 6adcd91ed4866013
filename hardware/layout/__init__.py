"""Lays out the printed circuit board from the circuit, checks it, and writes the files for ordering it.

Run `python3 -m hardware.layout` with a Python that has KiCad 6's `pcbnew`. Read `drawing.py` first.
"""
