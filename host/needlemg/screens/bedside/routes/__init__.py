"""The HTTP routes of the bedside screen.

Read `examination` first. Its routes are the only ones that choose where a signal is kept.
"""
