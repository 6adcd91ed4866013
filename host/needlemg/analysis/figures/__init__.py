"""Figures for a paper: their common style, how they are saved, and the figure of a decomposition."""
