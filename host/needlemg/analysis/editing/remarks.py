"""The phrases in `Analysis.edits` that say that a unit's train was changed.

A stored result keeps only this description of its edits, so the phrases are how a changed train is recognised.
"""

CORRECTED, MERGED, MADE = "firings corrected", "merged with unit", "made by the examiner"


def changes_train(words: str) -> bool:
    """Say whether a unit's edits, as `Analysis.edits` has them, changed its firings."""
    return any(each in words for each in (CORRECTED, MERGED, MADE))
