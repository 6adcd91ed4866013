"""Provide statistical classifiers and their parts, which work on plain arrays and know nothing of EMG.

Read `voter.py` first: it is the base of the scikit-learn estimators. The default model also uses `blended`,
`calibration`, `conformal`, `envelope` and `novelty`.
"""
