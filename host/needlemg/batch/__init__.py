"""Analyses an archive, which is a folder tree of recordings, on this computer or on a cluster.

This package does the work of `needlemg batch`. Read `archive.py` first.
"""
