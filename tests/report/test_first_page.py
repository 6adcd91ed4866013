"""What the signer sees on the first page."""

import dataclasses

import pytest

from desk import model, pages
from needlemg import analyze
from needlemg.diagnosis.finding.words import WORDS
from needlemg.examination.examination import Examination
from needlemg.examination.grades import COLUMNS, ONE_SITE
from needlemg.examination.muscle import examine
from needlemg.examination.site import sites_of
from needlemg.report import pdf
from needlemg.report.contents.whole import report_on

CONTINUES = "continues on the next page"
NAMES = ("deltoid", "biceps", "triceps", "pronator teres", "FDI", "vastus lateralis", "tibialis anterior", "soleus")


@pytest.fixture(scope="module")
def eight(emg):
    """Eight muscles of 14 units each, recorded with another needle, and each clipped to its own extent."""
    analysis = analyze(emg.recording)
    units = [dataclasses.replace(analysis.units[0], id=at) for at in range(14)]
    muscles = []
    for at, name in enumerate(NAMES, 1):
        own = dataclasses.replace(analysis, units=units, warnings=(f"{at}00 samples are clipped.",))
        muscles.append(examine(sites_of([own], [analysis.source]), model(), name, "right", electrode="facial needle"))
    return muscles


@pytest.fixture
def summary_of(monkeypatch):
    """Without the signals and the appendix, which take seconds to draw."""
    for part in ("signals", "appendix"):
        monkeypatch.setattr(f"needlemg.report.contents.{part}.blocks", lambda _: ())
    return lambda muscles, conclusion: dataclasses.replace(
        report_on(Examination(muscles, "S", conclusion=conclusion)), sections=[]
    )


def test_eight_muscles_their_shared_cautions_and_the_conclusion_are_on_the_first_page(eight, summary_of):
    first = pages(pdf.render(summary_of(eight, "A conclusion of a usual length. " * 12 + "Its end.")))[0]
    assert all(f"{number}. Right {name}" in first for number, name in enumerate(NAMES, 1))
    assert [first.count(each) for each in ("facial needle", "Only 14 units", "samples are clipped")] == [1, 1, 1]
    assert all(f"muscle {number}, Site 1: {number}00" in first for number in range(1, 9))
    assert ("Its end." in first, "Not signed." in first, CONTINUES in first) == (True, True, False)


def test_a_first_page_that_overflows_says_so_and_drops_nothing(eight, summary_of):
    lines = [f"Line {number}." for number in range(40)]
    first, second, *_ = pages(pdf.render(summary_of(eight, "\n".join(lines))))
    assert (CONTINUES in first, CONTINUES in second) == (True, False)
    assert all(line in first + second for line in lines)


@pytest.mark.parametrize("place", range(1, 5))
def test_no_grade_is_broken_to_fit_its_column(summary_of, monkeypatch, place):
    chosen = {each.key: list(each.grades)[min(place, len(each.grades) - 1)] for each in COLUMNS}
    chosen["fibrillations"] = ONE_SITE
    monkeypatch.setattr("needlemg.examination.suggestions.suggested", lambda muscle: {} if muscle.grades else chosen)
    for grades, mark in (({}, "?"), (chosen, "")):
        muscle = dataclasses.replace(examine([], model(), "deltoid", "right"), grades=grades, discarded=["Site 1"])
        (printed,) = pages(pdf.render(summary_of([muscle], "")))
        assert " ".join(each.symbol(chosen[each.key]) + mark for each in COLUMNS) in printed


def test_a_normal_range_is_printed_once(eight, summary_of):
    muscle = eight[1]
    printed = " ".join(pages(pdf.render(summary_of([muscle], ""))))
    ranges = [WORDS[each.feature].span(each.low, each.high) for each in muscle.diagnosis.normal_values if each.units]
    assert len(ranges) >= 4
    assert [printed.count(f" {each}") for each in ranges] == [1] * len(ranges)
