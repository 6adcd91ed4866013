"""The benchmarks, which measure the figures that the manual quotes.

Run a benchmark from the repository's root with `python -m bench.NAME`. Most need the environment variable NEEDLEMG_DATA
to name the folder of public recordings, which docs/explanation/benchmarks.md describes. `tables.py` and `cases.py` hold
what many benchmarks share, and `decomposition.py` is a good benchmark to read first.
"""
