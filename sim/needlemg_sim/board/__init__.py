"""Models the hardware that the firmware runs on. Read `pico.py` first.

These files run inside the simulated board's interpreter, which is MicroPython or CPython.
"""
