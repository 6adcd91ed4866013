"""Measures motor units, their trains, the interference pattern and the activity at rest.

Read `units.py` first. It turns a train and its average into a `MotorUnit`, and calls most of the other modules.
"""
