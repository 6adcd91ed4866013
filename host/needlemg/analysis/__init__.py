"""One recording from end to end: its result, its cautions, its edits, its stored form and its exports."""
