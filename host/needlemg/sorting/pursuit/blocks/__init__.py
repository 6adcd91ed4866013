"""Cuts a recording into blocks that are decomposed separately, and recognises the same units from block to block.

Read `cutting.py` first, then `ledger.py`.
"""
