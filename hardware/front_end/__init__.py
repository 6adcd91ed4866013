"""The circuit of the analogue front end, with its simulations and its schematic.

Read `circuit.py` first. `python -m hardware.front_end` writes hardware/generated/ and the KiCad schematic.
"""
