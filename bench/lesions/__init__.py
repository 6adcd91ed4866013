"""Measures how well `needlemg localize` locates lesions, in published cases and in simulated patients.

Run `python -m bench.lesions`. Read `patients.py` first, and then `examining.py`.
"""
