"""A result as a picture, and as a page with that picture and the tables."""

import base64
import html
import io

from needlemg.analysis import unit_table
from needlemg.analysis.result import Analysis

_PICTURE_DPI = 130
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


def png(analysis: Analysis) -> bytes:
    """The caption is also in the file's description, where a program can read it."""
    about = {"Software": f"needlemg {analysis.provenance.version}", "Description": "\n".join(analysis.remarks)}
    analysis.plot().savefig(content := io.BytesIO(), format="png", dpi=_PICTURE_DPI, metadata=about)
    return content.getvalue()


def page(analysis: Analysis) -> bytes:
    picture = base64.b64encode(png(analysis)).decode()
    tables = unit_table.as_html(analysis.headline, analysis.units, analysis.force, analysis.remarks)
    title, methods = html.escape(analysis.name), html.escape(analysis.methods)
    return _PAGE.format(title=title, picture=picture, tables=tables, methods=methods).encode(errors="replace")
