"""Finds the contractions of a recording, and measures each motor unit's rate and thresholds in each contraction.

Read `finding.py` first, and then `by_unit.py`.
"""
