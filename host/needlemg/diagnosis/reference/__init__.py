"""Provide normal values by muscle and age, published or a laboratory's own, and recognise the names of muscles.

Read `values.py` first, and then `choice.py`, which chooses the normal values for a muscle.
"""
