"""Analyses one recording from end to end, and edits, stores and exports the result.

Read `pipeline.py` first, which defines `needlemg.analyze`. `one_channel.py` has the steps of the analysis, and
`result.py` defines the `Analysis` that they return.
"""
