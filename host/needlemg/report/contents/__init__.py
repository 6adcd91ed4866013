"""Build the content of the report as blocks, with a module for each part. Read `whole.py` first."""
