"""Define the classifiers that a model can hold.

Read `protocol.py` first: it says what every classifier must do. A model that is trained on recordings has a
`combined_evidence` classifier, made of a `single_evidence` classifier for each kind of evidence. A model that is
trained on a table of features has a `voting_panel` classifier.
"""
