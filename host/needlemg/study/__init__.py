"""This package stores a study on disk: one subject's recordings, and the examiner's decisions about them.

A study is stored as the list of actions that were done to it, and its state is worked out by replaying that list. Read
`study.py` first, and then `state.py` and `actions/`.
"""
