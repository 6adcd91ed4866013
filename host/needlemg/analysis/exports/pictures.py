"""Writes a result as a picture, or as a web page with that picture, the tables and the methods paragraph."""

import base64
import html
from typing import TYPE_CHECKING

from needlemg.analysis import unit_table
from needlemg.analysis.result import Analysis

if TYPE_CHECKING:
    from needlemg.analysis.figures.saving import Format

_PAGE = """<!doctype html>
<html lang="en"><head><meta charset="utf-8"><title>{title}</title>
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<style>body {{ font: 14px system-ui, sans-serif; max-width: 70rem; margin: 1rem auto }} img {{ width: 100% }}
table {{ border-collapse: collapse }}
td, th {{ padding: 0.15rem 0.6rem; text-align: right; border-bottom: 1px solid #ddd }}
:is(td, th):last-child {{ text-align: left }}</style></head>
<body><img alt="The decomposition" src="data:image/png;base64,{picture}">
{tables}
<h2>Methods</h2><p>{methods}</p></body></html>
"""


def picture(analysis: Analysis, format: "Format") -> bytes:
    from needlemg.analysis.figures.saving import content_of  # Matplotlib is slow to import

    return content_of(analysis.plot(), format, analysis.remarks)


def page(analysis: Analysis) -> bytes:
    encoded = base64.b64encode(picture(analysis, "png")).decode()
    tables = unit_table.as_html(analysis.headline, analysis.tables, analysis.remarks)
    title, methods = html.escape(analysis.name), html.escape(analysis.methods)
    return _PAGE.format(title=title, picture=encoded, tables=tables, methods=methods).encode(errors="replace")
