"""Lets a user inspect a decomposition and correct it.

`edits.py` and `firing_edits.py` define the kinds of edit, `log.py` records them, `review.py` applies them, and
`edits_file.py` saves them. Read `review.py` first.
"""
