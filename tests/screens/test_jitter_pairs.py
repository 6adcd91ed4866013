"""Which pairs of fibres count toward a muscle's jitter, and the examiner's verdict on each."""

import dataclasses
import functools
import json

import numpy as np
import pytest
from bench.bedside_rig import tap
from labels import Tour

from desk import SCALE, Desk, pages
from needlemg import analyze
from needlemg.analysis import stored
from needlemg.analysis.editing.pair_edits import JudgePair, with_pair_verdicts
from needlemg.analysis.editing.trains import as_rejected
from needlemg.diagnosis.finding.jitter_pairs import listed_pairs
from needlemg.diagnosis.finding.jitter_study import jitter_study
from needlemg.diagnosis.training.measuring import no_progress
from needlemg.recording import RATE_HZ, STEP_NOTE
from needlemg.study.bids.export import export
from needlemg.study.folders import Skipped
from needlemg.study.sources import cases_in
from needlemg_sim.synthesis.junctions import synthesize_pairs
from needlemg_sim.synthesis.patients import site_of


def for_jitter(recording, name="site"):
    return dataclasses.replace(recording, name=name, notes={**recording.notes, STEP_NOTE: "jitter"})


@functools.cache
def simulated_site(number):
    """The needle moves between these. Site 11 has a pair like one of site 2, and site 9 one like one of site 8."""
    return analyze(for_jitter(site_of("myasthenic", 200, number, "jitter", 10), f"Site {number}"))


@functools.cache
def kept_twice():
    """Two stretches from a needle that did not move, with pairs of 25 and 60 µs."""
    whole, _ = synthesize_pairs([25, 60], seconds=16, seed=1)
    return [
        for_jitter(dataclasses.replace(whole, samples_uv=half)) for half in np.split(whole.samples_uv, [8 * RATE_HZ])
    ]


def examined(desk):
    desk.start("J1", 40, "frontalis")
    desk.post("/go", step="jitter")
    for recording in kept_twice():
        desk.stream(recording.samples_uv)
        assert desk.post("/keep", muscle_id="m1", step="jitter", id=f"keep{id(recording)}").is_success
    return desk


def with_units(analysis, *, rejected):
    units = (as_rejected(unit) if unit.id in rejected else unit for unit in analysis.units)
    return dataclasses.replace(analysis, units=tuple(units))


def judge(desk, site, pair, verdict):
    return desk.act("judge_pair", site=site["name"], unit=pair["unit"], pair=pair["position"], verdict=verdict)


def test_like_pairs_at_different_needle_positions_all_count():
    study = jitter_study([simulated_site(number) for number in (2, 8, 9, 11)], "frontalis", 40)
    assert len(study.pairs) == 8
    assert "Not counted" not in study.words


def with_poor_duplicate(site):
    """A sorter can give a few of a unit's discharges to another unit, in which one of the fibres seems to block."""
    original = listed_pairs([site])[1].unit
    blocking = tuple(dataclasses.replace(pair, blocking=0.3) for pair in original.pairs)
    duplicate = dataclasses.replace(original, id=len(site.units) + 1, grade="poor", pairs=blocking)
    return dataclasses.replace(site, units=(*site.units, duplicate))


def test_a_pair_that_the_sorter_shows_again_in_a_poor_unit_counts_once_and_adds_no_blocking():
    study = jitter_study(
        [with_poor_duplicate(simulated_site(0))], "frontalis", 40
    )  # it has two pairs, and neither blocks
    assert [each.excluded for each in study.listed] == ["", "", "repeats pair 2"]
    assert study.blocking_pairs == 0


def test_rejecting_a_unit_does_not_let_its_poor_duplicate_count():
    site = with_poor_duplicate(simulated_site(0))
    better = listed_pairs([site])[1].unit
    study = jitter_study([with_units(site, rejected={better.id})], "frontalis", 40)
    assert [each.excluded for each in study.listed][1:] == [
        "its unit is rejected",
        "repeats pair 2, whose unit is rejected",
    ]
    assert study.blocking_pairs == 0


def test_a_lone_pair_with_a_like_interval_and_another_jitter_is_no_repeat():
    first, later = simulated_site(2), simulated_site(11)
    assert len(listed_pairs([later])) > 1
    for unit in (each for each in later.units if each.pairs):
        assert not any(each.excluded for each in listed_pairs([first, dataclasses.replace(later, units=(unit,))]))


def test_a_site_with_no_pair_ends_a_needle_position():
    first, second = map(analyze, kept_twice())
    assert [bool(each.excluded) for each in listed_pairs([first, second])] == [False, False, True, True]
    assert not any(each.excluded for each in listed_pairs([first, dataclasses.replace(first, units=()), second]))


def test_the_pair_of_a_rejected_unit_counts_once_when_it_is_recorded_again():
    first, second = map(analyze, kept_twice())
    sites = [with_units(first, rejected={unit.id for unit in first.units}), second, second]
    assert [each.site for each in listed_pairs(sites) if not each.excluded] == [1, 1]


def test_a_rejected_pair_stays_rejected_through_splits_and_a_merge(tmp_path):
    desk = examined(Desk(tmp_path / "studies"))
    site, second = desk.get().json()["jitter"]["sites"]
    desk.act("discard_site", site=second["name"])
    steady, unsteady = sorted(site["pairs"], key=lambda pair: pair["jitter_us"])
    assert judge(desk, site, unsteady, "reject").is_success

    def unit_of_the_rejected_pair():
        (pairs,) = (each["pairs"] for each in desk.get().json()["jitter"]["sites"])
        counted_us = [each["jitter_us"] for each in pairs if not each["excluded"]]
        assert counted_us == pytest.approx([steady["jitter_us"]], 0.1)
        (rejected,) = (each for each in pairs if each["verdict"] == "reject")
        return rejected["unit"]

    units = [unsteady["unit"]]
    for at_s in (0.5, 1):
        assert desk.act("split_unit", site=site["name"], unit=units[-1], at_s=at_s).is_success
        units.append(unit_of_the_rejected_pair())
    assert len(set(units)) == 3
    assert desk.act("merge_units", site=site["name"], unit=units[1], other=units[2]).is_success
    assert unit_of_the_rejected_pair() == units[1]


def test_a_verdict_never_passes_to_an_unrelated_unit_and_is_stored_only_where_one_was_given():
    analysis = simulated_site(2)
    first, second = (unit for unit in analysis.units if unit.pairs)
    edit = JudgePair(site="s", unit=first.id, pair=0, verdict="reject").completed(analysis)
    unrelated = dataclasses.replace(analysis, units=(second, dataclasses.replace(first, id=99)))
    assert [unit.pairs[0].verdict for unit in with_pair_verdicts(unrelated, [edit]).units] == ["", ""]
    judged = with_pair_verdicts(dataclasses.replace(analysis, units=(second, first)), [edit])
    data = json.loads(json.dumps(stored.as_data(judged)))
    assert [unit["pairs"][0].get("verdict") for unit in data["units"]] == [None, "reject"]
    assert [unit.pairs[0].verdict for unit in stored.from_data(data).units] == ["", "reject"]


def test_repeats_and_rejected_pairs_are_named_on_the_screen_in_the_report_and_in_an_amendment(tmp_path):
    desk = examined(Desk(tmp_path / "studies"))
    jitter = desk.get().json()["jitter"]
    first, second = jitter["sites"]
    assert sorted(pair["excluded"] for pair in second["pairs"]) == [f"repeats pair {n} of Site 1" for n in (1, 2)]
    assert jitter["pairs"] == 2
    assert jitter["words"].endswith("Not counted: 2 pairs (repeated at one needle position).")
    assert judge(desk, second, second["pairs"][0], "accept").is_success
    assert desk.get().json()["jitter"]["pairs"] == 3
    desk.undo()
    assert desk.get().json()["jitter"] == jitter
    assert judge(desk, first, first["pairs"][0], "reject").is_success
    assert desk.get().json()["jitter"]["pairs"] == 1  # its repeat does not take its place
    repeats = desk.get().json()["jitter"]["sites"][1]["pairs"]
    assert "repeats pair 1 of Site 1, which is rejected" in [pair["excluded"] for pair in repeats]
    desk.undo()
    assert judge(desk, first, {"unit": first["pairs"][0]["unit"], "position": 5}, "reject").status_code == 400

    desk.act("discard_site", site=second["name"])
    assert desk.act("sign", examiner="A", confirmed=True).is_success
    steady, unsteady = sorted(first["pairs"], key=lambda pair: pair["jitter_us"])
    assert not judge(desk, first, unsteady, "reject").is_success
    desk.act("amend", reason="A second look")
    assert judge(desk, first, unsteady, "reject").is_success
    assert desk.act("sign", examiner="A", confirmed=True).is_success
    desk.restart(tmp_path / "studies")
    report = " ".join(pages(desk.get("/report.pdf").content))
    assert steady["jitter_us"] == pytest.approx(25, abs=5)
    for words in (
        f"a mean of {steady['jitter_us']:g} µs in 1 pair",
        "Not counted: 1 pair (rejected by the examiner).",
        f"Rejected the pair of {unsteady['jitter_us']:g} µs",
        "not counted: rejected by the examiner",
        "Site 2 discarded by the examiner",
    ):
        assert words in report
    export([desk.clinic.folder], tmp_path / "set", simulated=True, progress=no_progress)
    (site,) = cases_in(tmp_path / "set", Skipped())[0].sites
    assert [pair.jitter_us for pair in jitter_study([site.analysis], "frontalis", 40).pairs] == [steady["jitter_us"]]
    exported = desk.get(f"/editor/{first['name']}/export?ending=.json").json()
    assert [unit["id"] for unit in exported["units"] for pair in unit["pairs"] if pair.get("verdict")] == [
        unsteady["unit"]
    ]


@pytest.mark.browser
def test_a_pair_is_in_sight_when_kept_and_can_be_chosen_replayed_and_rejected(page, served):
    expect = pytest.importorskip("playwright.sync_api").expect
    examined(served.desk)
    tour = Tour(page, served.url)
    expect(page.locator("#latest .pair").last).to_be_in_viewport(ratio=1)
    expect(page.locator("#delay")).to_have_text("Delay 4 ms")
    page.tap("#delay-up")
    expect(page.locator("#delay")).to_have_text("Delay 6 ms")
    assert page.evaluate("import('/shared/signal/live.js').then((live) => live.liveTrace.delayMs)") == 6
    page.tap("#setup")
    expect(page.locator("[name=high]")).to_have_text("1 kHz")
    tour.look("jitter, filters")
    page.keyboard.press("Escape")
    tour.look("jitter, kept")
    page.get_by_role("button", name="Review").tap()
    second = page.locator("#units .pair").nth(1)
    second.tap()
    page.tap("#reject")
    expect(second).to_contain_text("not counted: rejected by the examiner")
    tour.look("jitter, rejected")
    tap(page, "#listen")
    expect(page.locator("#replay-title")).to_contain_text("pair 2")
    tour.look("jitter, replay")
    assert tour.faults == {}


def test_the_live_warnings_cover_all_ten_seconds_of_a_jitter_site(tmp_path, monkeypatch):
    desk = Desk(tmp_path / "studies")
    desk.start("S", 40, "frontalis")
    desk.post("/go", step="jitter")
    samples_uv = kept_twice()[0].samples_uv.copy()
    samples_uv[:100] = 2047 * SCALE.uv_per_count  # the top of the range, 8 s before the end
    desk.stream(samples_uv)
    monkeypatch.setattr("needlemg.screens.bedside.live.READINGS_EVERY_S", 0)
    desk.live.state()
    assert any(each.startswith("Clipping in the last 8 s") for each in desk.live._warnings)
