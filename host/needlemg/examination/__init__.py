"""The examiner's table: its grades, and the reading of a table that somebody typed."""
