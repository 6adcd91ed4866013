"""Draws figures for a paper. Read `decomposition.py` first; `style.py` and `sheet.py` serve every figure."""
