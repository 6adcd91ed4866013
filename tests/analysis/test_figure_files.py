"""A figure's file is the same each time, keeps its text as text, and says what made it."""

import io
from xml.etree import ElementTree

import matplotlib
import pytest
from matplotlib.figure import Figure
from pypdf import PdfReader

import needlemg
from needlemg.analysis.figures.saving import content_of
from needlemg.analysis.figures.style import journal_style, printable, scale_bars

NAME = r"a $\wrong$ <b> & name"


def potential():
    with journal_style():
        figure = Figure((3, 2))
        axes = figure.add_subplot(xlim=(0, 25), ylim=(400, -400), title=printable(f"{NAME}\x00\udcff"))
        axes.plot([0, 10, 20], [0, -300, 100])
        scale_bars(axes)
    return figure


@pytest.mark.parametrize("format", ["png", "svg", "pdf"])
def test_neither_the_date_nor_the_users_settings_change_a_file(format, monkeypatch):
    first = content_of(potential(), format, ["a remark"])
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "86400")
    with matplotlib.rc_context({"savefig.bbox": "tight", "font.family": "serif", "svg.fonttype": "path"}):
        assert content_of(potential(), format, ["a remark"]) == first


def test_an_svg_keeps_a_name_as_text():
    root = ElementTree.fromstring(content_of(potential(), "svg", ["bad \x01 byte"]))
    assert {each.text for each in root.findall(".//{*}text")} == {f"{NAME}��", "10 ms", "500 µV"}
    assert root.findtext(".//{*}description") == "bad � byte"


def test_a_pdf_has_truetype_text_the_version_and_the_remarks():
    reader = PdfReader(io.BytesIO(content_of(potential(), "pdf", ["one", "two µ"])))
    (page,) = reader.pages
    assert NAME in page.extract_text()
    fonts = [each.get_object() for each in page["/Resources"]["/Font"].values()]
    assert {font["/DescendantFonts"][0]["/Subtype"] for font in fonts} == {"/CIDFontType2"}
    assert (reader.metadata.creator, reader.metadata.subject) == (f"needlemg {needlemg.__version__}", "one\ntwo µ")


def test_scale_bars_are_as_long_as_their_labels_say():
    (axes,) = potential().axes
    ends = [
        axes.transData.inverted().transform(bar.get_transform().transform(bar.get_xydata())) for bar in axes.lines[1:]
    ]
    assert [abs(last - first).max() for first, last in ends] == pytest.approx([10, 500])
