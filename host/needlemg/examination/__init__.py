"""This package describes an examination: its sites, its muscles, the examiner's grades and the suggested grades.

Read `muscle.py` first, and then `examination.py`. The modules whose names begin with `typed_` read tables of grades and
of nerve conduction that a person typed.
"""
