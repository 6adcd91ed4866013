"""Benchmarks. Each prints the table that docs/ quotes: run `python -m bench.NAME`."""
