"""The printed report: one self-contained page."""
