"""Which pairs of fibres count toward a muscle's jitter, and the examiner's verdict on each."""

import dataclasses
import functools
import json

import numpy as np
import pytest
from bench.bedside_rig import tap
from labels import Tour

from desk import Desk, pages
from needlemg import analyze
from needlemg.analysis import stored
from needlemg.analysis.editing.pair_edits import JudgePair, with_pair_verdicts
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


def judge(desk, site, pair, verdict):
    return desk.act("judge_pair", site=site["name"], unit=pair["unit"], pair=pair["position"], verdict=verdict)


def test_like_pairs_at_different_needle_positions_all_count():
    study = jitter_study([simulated_site(number) for number in (2, 8, 9, 11)], "frontalis", 40)
    assert len(study.pairs) == 8
    assert "Not counted" not in study.words


def test_a_pair_that_the_sorter_shows_again_in_a_poor_unit_counts_once_and_adds_no_blocking():
    study = jitter_study([simulated_site(0)], "frontalis", 40)  # it has two pairs, and neither blocks
    assert [each.excluded for each in study.listed] == ["", "", "repeats pair 2"]
    assert study.blocking_pairs == 0


def test_a_verdict_follows_its_pair_into_another_unit_and_is_stored_only_where_one_was_given():
    analysis = simulated_site(2)
    first, second = (unit for unit in analysis.units if unit.pairs)
    edit = JudgePair(site="s", unit=first.id, pair=0, verdict="reject").completed(analysis)
    renumbered = dataclasses.replace(analysis, units=(second, dataclasses.replace(first, id=99)))
    data = json.loads(json.dumps(stored.as_data(with_pair_verdicts(renumbered, [edit]))))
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
