"""Write the report of an examination, as a web page or a PDF.

Read `blocks.py` first. The modules of `contents` build the report once, out of blocks such as paragraphs and tables.
`page` and `pdf` then draw those blocks, and `rendering` joins the two steps. This package holds no clinical rule.
"""
