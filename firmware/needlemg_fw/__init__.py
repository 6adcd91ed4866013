"""The needlemg firmware, for stock MicroPython on a Raspberry Pi Pico. See docs/reference/protocol.md."""

VERSION = "0.5.0"
PROTOCOL = 1
