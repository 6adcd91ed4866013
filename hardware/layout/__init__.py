"""The printed board, made from the circuit. Run it with a Python that has KiCad 6's `pcbnew`."""
