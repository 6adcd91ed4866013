"""This package ranks the locations where a lesion could lie, from the examiner's grades and conduction results.

It reasons from anatomy, and never looks at a signal. Read `localization.py` first. docs/explanation/lesion.md explains
the method in plain words.
"""
