"""The two renderers draw the same blocks, and say nothing of their own."""

import dataclasses
import html
import re

import numpy as np
import pytest

from desk import model, pages
from needlemg import __version__, analyze
from needlemg.examination.examination import Examination, Signature
from needlemg.examination.muscle import EarlierResult, examine
from needlemg.examination.site import sites_of
from needlemg.report import blocks, page, pdf
from needlemg.report.contents.whole import report_on
from needlemg_sim.synthesis.patients import site_of

TEXT_FIELDS = {"text", "remark", "heading", "caption", "title"}
MARKUP = "<b>&amp; **x** {nb}</b>"


def texts(value):
    """Every text that a report's blocks hold."""
    if isinstance(value, blocks.Facts):
        yield from (f"{name}: {text}" for name, text in value.values.items())
    elif dataclasses.is_dataclass(value):
        for name, field in vars(value).items():
            yield from [field] if name in TEXT_FIELDS else texts(field)
    elif isinstance(value, list | tuple):
        for each in value:
            yield from texts(each)


def squeezed(text):
    """Without the spaces, since each format breaks its lines in its own places."""
    return re.sub(r"[\s\u200b]", "", text)


def shown_in_html(report):
    body = page.render(report).partition("<body>")[2]
    return squeezed(html.unescape(re.sub(r"<[^>]*>", "", body)))


@pytest.fixture(scope="module")
def report():
    recordings = [site_of("myopathic", 0, 0, step, 3) for step in ("rest", "slight", "strong")]
    analyses = [analyze(each, rest=each is recordings[0]) for each in recordings]
    units = [dataclasses.replace(unit, grade="accepted") for unit in analyses[1].units * 2]
    analyses[1] = dataclasses.replace(analyses[1], units=(*units, *analyses[1].units))
    sites = sites_of(analyses, [lambda each=each: each for each in recordings])
    recorded = examine(sites, model(), "biceps", "right", electrode="facial needle", grades={"comment": MARKUP})
    graded = examine([], model(), "deltoid", "right", grades={"fibrillations": "2+"})
    graded = dataclasses.replace(graded, earlier=[EarlierResult("2026-01-01", ["N"] * 11, "Normal then.", None)])
    signatures = [Signature(MARKUP, "2027-01-01T10:00", "A reason.", ["A change."])]
    typed = {"referral": "Weak?", "conduction": "Median 24 µV\nUlnar 19 µV", "planned": ["right triceps"]}
    return report_on(Examination([recorded, graded], MARKUP, "2027-01-01", "A note.", MARKUP, signatures, **typed))


def test_every_text_of_the_blocks_is_in_both_formats(report):
    drawn = [*report.first_page, *report.summary, *(block for each in report.sections for block in each.blocks)]
    assert {type(block) for block in drawn} == set(blocks.AnyBlock.__args__)
    wanted = {squeezed(text) for text in texts(drawn)}
    printed = pages(pdf.render(report))
    for shown in (shown_in_html(report), squeezed("".join(printed))):
        assert [text for text in wanted if text not in shown] == []
        assert squeezed("take the three classes as equally likely") in shown
    assert all(f"needlemg {__version__}" in text for text in printed)
    assert "<b>&amp;" not in page.render(report)


def test_the_votes_the_map_and_the_resampling_are_in_the_appendix_alone(report):
    *muscles, appendix = report.sections
    before = " ".join(texts([report.summary, muscles]))
    for words in ("WISARD", "Kohonen map", "resamplings", "equally likely", "Complexity"):
        assert (words in " ".join(texts(appendix)), words in before) == (True, False), words


def test_a_renderer_adds_no_word_of_its_own():
    line = blocks.Polyline([np.array([[0, 0], [9, 9]])], "#000000", 1)
    contents = [
        blocks.Heading("1"),
        blocks.Paragraph("2", "banner"),
        blocks.Facts({"3": "4"}),
        blocks.Bullets([blocks.Bullet("5", "6")]),
        blocks.TextTable([blocks.TableColumn("7", 1)], [[[blocks.TableCell("8", remark="9", tone="normal")]]], "10"),
        blocks.Drawings("11", [blocks.Drawing(20, 20, [line], [blocks.Label(0, 9, "12", "#000000")])]),
    ]
    report = blocks.Report(
        "13", ["14"], "{page}/{pages}", contents, "15", [], [blocks.Section("appendix", "16", contents)]
    )
    for shown in (shown_in_html(report), "".join(pages(pdf.render(report)))):
        assert ("12" in shown, re.findall(r"[^\W\d]", shown)) == (True, [])


def test_a_cell_that_is_taller_than_a_page_loses_nothing():
    words = [f"word{number}" for number in range(400)]
    row = [blocks.TableCell(" ".join(words)), blocks.TableCell("Beside it.")]
    table = blocks.TextTable([blocks.TableColumn("A", 1), blocks.TableColumn("B", 7)], [[row], [row[::-1]]])
    printed = " ".join(pages(pdf.render(blocks.Report("T", ["H"], "F", [table], "More.", [], [])))).split()
    assert [printed.count(each) for each in (*words, "Beside")] == [2] * 401
