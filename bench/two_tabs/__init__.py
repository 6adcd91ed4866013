"""Tests that the bedside screen never loses or misfiles typed text, by taking random steps in two browser tabs.

A *walk* is one seeded series of such steps. Run `python -m bench.two_tabs`, and read `walk.py` first.
"""
