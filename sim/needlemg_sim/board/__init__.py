"""What lies below the firmware. These files run inside the board's interpreter, MicroPython or CPython."""
