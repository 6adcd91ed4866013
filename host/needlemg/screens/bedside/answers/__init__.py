"""What the routes answer. The page's code is checked against these types, so a key is never taken away or renamed.

They are `typing_extensions.TypedDict`s, which pydantic needs before Python 3.12.
"""
