"""Sorting: one module a method, each with `sort(signal)`, which gives every unit's firings in samples."""
