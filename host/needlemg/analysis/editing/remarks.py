"""The words with which a unit's edits say that its train was changed. Only the words are stored with a result."""

CORRECTED, MERGED, MADE = "firings corrected", "merged with unit", "made by the examiner"


def changes_train(words: str) -> bool:
    """Say whether a unit's edits, as `Analysis.edits` has them, changed its firings."""
    return any(each in words for each in (CORRECTED, MERGED, MADE))
