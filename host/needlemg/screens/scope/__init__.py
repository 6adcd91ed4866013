"""The scope, `needlemg scope`, which shows and records a board's signal without a study.

Read `instrument` first. In this package, a capture is a recording that the scope writes to a file.
"""
