"""Train and evaluate models from tables of diagnosed subjects, and save and load model files.

Read `training.py` first. `table.py` and `cohort.py` prepare the subjects, and `fitting.py` fits the classifiers.
"""
