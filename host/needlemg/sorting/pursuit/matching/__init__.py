"""Stage 3 decides, at each spike, which of the known units have fired. Read `sweep.py` first, then `search.py`."""
