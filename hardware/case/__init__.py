"""A 3D-printable case for the board, with the sockets and the switch that are mounted in its wall.

`python -m hardware.case` checks the case and writes its files. Read `shell.py` first.
"""
