"""Reads the tables that people type or export: firings, grades, conduction studies, normal values and subjects.

Read `reader.py` first. Each kind of table describes its columns in a `Vocabulary`, and reads its file inside
`reader.open_table`. The reader tracks what was used, so a message names every unused column or row without each kind
having to check.
"""
