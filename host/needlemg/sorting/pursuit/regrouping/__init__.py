"""Stage 4 splits, joins, exchanges and drops tracks wherever that raises their total score."""
