"""The editor of firings, for one recording (`needlemg view`) or for a site of a study.

Read `sources` first, which says what the editor needs from either, and then `routes`.
"""
