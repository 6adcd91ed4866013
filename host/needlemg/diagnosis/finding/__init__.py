"""Judge one muscle: turn the analyses of its recordings into a finding, with reasons and warnings.

Read `diagnosis.py` first. It calls `decision.py`, `explanation.py` and `caveats.py` in turn.
"""
