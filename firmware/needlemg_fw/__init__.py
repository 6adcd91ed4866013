"""The needlemg firmware, which samples the signal and streams it over USB, on a Pico with stock MicroPython.

Read `instrument.py` first. The wire protocol is in docs/reference/protocol.md.
"""

VERSION = "0.5.0"
PROTOCOL = 1
