"""The classifiers that a model can hold.

`protocol` says what each must do. A model that is trained on recordings has a `combined_evidence` classifier, made of
a `single_evidence` classifier for each kind of evidence. One that is trained on a table of features has a
`voting_panel`.
"""
