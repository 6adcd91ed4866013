"""The one reader of typed tables: firings, grades, nerve conduction, normal values and subjects.

Each kind describes itself in a `Vocabulary`, and reads its file inside `reader.open_table`. The reader keeps the
account, so a column or a row that the kind does not use is named in a message whether or not the kind thought of it.
"""
