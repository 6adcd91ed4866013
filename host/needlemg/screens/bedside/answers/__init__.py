"""What the bedside's routes answer. The page is checked against these types, and a key is never removed or renamed.

They are `typing_extensions.TypedDict`s, which pydantic needs before Python 3.12.
"""
