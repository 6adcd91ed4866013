"""Works out which motor unit made each potential in a signal.

Each method has a `sort(signal)` that returns every unit's firing times, in samples. Read `methods.py` first, which
lists them. `pursuit/` is the default method, and `live.py` runs it on a stream.
"""
