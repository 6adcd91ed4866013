"""The responses of the bedside's routes. Read `study` first, which puts most of the others together.

The page's JavaScript is checked against these types, and a key is never removed or renamed. The types are
`typing_extensions.TypedDict`s, which pydantic needs before Python 3.12.
"""
