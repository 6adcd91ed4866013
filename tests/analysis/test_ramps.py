"""Simulated ramps from end to end: each unit in each contraction, percentages, windows, and their tables."""

import dataclasses
import io

import numpy as np
import pandas
import pytest

import needlemg
from needlemg import Force, InputError, Recording, analyze
from needlemg.analysis.editing.edits import JudgeUnit
from needlemg.analysis.editing.edits_file import SITE, EditsFile
from needlemg.analysis.editing.log import Request
from needlemg.analysis.exports import WRITERS
from needlemg.diagnosis.finding.evidence import gather
from needlemg.formats.writing import write
from needlemg_sim import synthesize, synthesize_ramps, synthesize_rest


@pytest.fixture(scope="module")
def ramps():
    """Two ramps to 40 N, from 1 to 5 s and from 6 to 10 s. Three units come in at 4, 16 and 28 N, above 5 N."""
    return synthesize_ramps(2, ramp_s=4, rest_s=1, units=3, offset_n=5, seed=1)


@pytest.fixture(scope="module")
def truth(ramps):
    return {number: unit.firings_s for number, unit in enumerate(ramps.units, 1)}


@pytest.fixture(scope="module")
def found(ramps):
    return analyze(ramps.recording, force=ramps.force, mvc=200)


def table(analysis, ending):
    return pandas.read_csv(io.BytesIO(WRITERS[ending](analysis)))


def test_each_unit_has_its_threshold_in_each_ramp_and_its_percentage_without_the_offset(found):
    units = sorted(found.to_json()["units"], key=lambda unit: unit["recruitment_force"])
    forces, percentages = (
        np.array([[each[key] for each in unit["contractions"]] for unit in units])
        for key in ("recruitment_force", "recruitment_percent_mvc")
    )
    assert forces == pytest.approx(np.array([[9, 9], [21, 21], [33, 33]]), abs=0.6)
    assert percentages == pytest.approx(np.array([[2, 2], [8, 8], [14, 14]]), abs=0.3)
    assert found.warnings == ()


def test_the_rate_and_the_variation_of_a_contraction_are_those_of_its_own_intervals(ramps, truth):
    second = analyze(ramps.recording, firings=truth, force=ramps.force).units[0].contractions[1]
    intervals_s = np.diff(truth[1][truth[1] > 5.5])
    assert second.firings == len(intervals_s) + 1
    assert second.firing_rate_hz == pytest.approx(1 / intervals_s.mean())
    assert second.plain_interval_cv == pytest.approx(intervals_s.std(ddof=1) / intervals_s.mean())


def test_the_overall_thresholds_come_from_one_contraction(ramps, truth):
    """The first train stops while the force rises, and the second ramp is twice as high."""
    values = np.where(np.arange(len(ramps.force.values)) < 5.5 * 200, 1, 2) * (ramps.force.values - 5)
    firings_s = truth[2][(truth[2] < 2.6) | (truth[2] > 5.5)]
    (unit,) = analyze(ramps.recording, firings={2: firings_s}, force=Force(values, 200)).units
    assert unit.contractions[0].recruitment_force == pytest.approx(16, abs=0.6)
    assert (unit.threshold_contraction, unit.recruitment_force) == (2, pytest.approx(32, abs=1.2))
    assert unit.derecruitment_force == unit.contractions[1].derecruitment_force


def test_a_unit_that_is_silent_in_a_contraction_has_an_empty_entry_there(ramps, truth):
    (unit,) = analyze(ramps.recording, firings={3: truth[3][truth[3] > 5.5]}, force=ramps.force).units
    silent = unit.contractions[0]
    assert (silent.firings, silent.firing_rate_hz, silent.recruitment_force) == (0, None, None)


def test_a_unit_that_fires_through_the_rests_has_no_threshold_and_puts_the_offset_in_doubt(ramps):
    tonic = synthesize(seconds=11, units=1, distant_units=0, seed=2)
    analysis = analyze(tonic.recording, force=ramps.force, mvc=200)
    assert {each.recruitment_force for each in analysis.units[0].contractions} == {None}
    assert "already firing before the contraction" in analysis.units[0].contractions[1].force_note
    assert "may not be at rest" in " ".join(analysis.warnings)


def test_a_force_that_falls_with_effort_gives_the_same_percentages(ramps, found):
    falling = analyze(ramps.recording, force=Force(2 - ramps.force.values, 200), mvc=200)
    for key in ("recruitment_percent_mvc", "derecruitment_percent_mvc"):
        assert [getattr(each, key) for each in falling.units] == pytest.approx([getattr(u, key) for u in found.units])


@pytest.mark.parametrize(
    ("change", "mvc", "words"),
    [
        (lambda values: values, 0.2, "reaches 20"),
        (lambda values: values + np.linspace(0, 4, len(values)), 100, "resting level varies"),
        (lambda values: np.full(len(values), 30.0), 100, "never seen at rest"),
        (lambda values: np.full(len(values), 30.0), None, "Check the force's channel"),
    ],
)
def test_a_doubtful_force_gets_a_warning(ramps, truth, change, mvc, words):
    force = Force(change(ramps.force.values), 200, "N")
    assert words in " ".join(analyze(ramps.recording, firings=truth, force=force, mvc=mvc).warnings)


def test_a_stated_offset_takes_the_place_of_the_measured_one(ramps, truth):
    unit = analyze(ramps.recording, firings=truth, force=ramps.force, mvc=100, force_offset=0).units[0]
    assert unit.recruitment_percent_mvc == pytest.approx(unit.recruitment_force)


def test_a_force_in_a_large_unit_keeps_its_digits(ramps, truth):
    analysis = analyze(ramps.recording, firings=truth, force=Force(ramps.force.values * 1e-6, 200, "MN"))
    assert table(analysis, ".csv").recruitment_force[0] == pytest.approx(9e-6, rel=0.05)


@pytest.mark.parametrize("ending", [".csv", ".contractions.csv", ".firings.csv"])
def test_every_table_names_the_forces_unit(found, ending):
    assert set(table(found, ending).force_unit) == {"N"}


def test_the_tables_of_firings_and_of_contractions_agree(found):
    counted = table(found, ".firings.csv").groupby(["unit", "contraction"]).size()
    assert counted.to_dict() == table(found, ".contractions.csv").set_index(["unit", "contraction"]).firings.to_dict()


def test_a_table_of_firings_with_a_force_is_read_back_with_no_complaint_of_its_new_columns(found, tmp_path):
    (path := tmp_path / "a.firings.csv").write_bytes(WRITERS[".firings.csv"](found))
    comparison = needlemg.compare(found, path)
    assert comparison.accuracy == 1
    assert not any(name in " ".join(comparison.warnings) for name in ("contraction", "force_unit", "percent"))


def test_a_window_keeps_the_recordings_clock_and_the_offset_of_the_whole(ramps, truth):
    analysis = analyze(ramps.recording, force=ramps.force, mvc=200, start_s=6.6, end_s=9.5)
    inside = {number: own[(own > 6.6) & (own < 9.5)] for number, own in truth.items()}
    assert needlemg.compare(inside, analysis).accuracy > 0.95
    assert [(each.start_s, each.end_s) for each in analysis.contractions] == [(6.6, 9.5)]
    assert analysis.contractions[0].peak_percent_mvc == pytest.approx(20, abs=0.3)
    assert analysis.to_json()["provenance"]["options"]["start_s"] == 6.6


def test_the_residual_of_a_window_is_small_inside_it_and_missing_outside(ramps):
    left_uv = analyze(ramps.recording, start_s=6, end_s=10).residual().samples_uv
    assert np.isnan(left_uv[:120_000]).all()
    assert left_uv[120_000:200_000].std() < 0.4 * ramps.recording.samples_uv[120_000:200_000].std()


def test_a_window_of_a_muscle_at_rest_keeps_the_clock_and_only_its_own_marks():
    recording = dataclasses.replace(
        synthesize_rest(["fibrillation"], seconds=8, seed=1).recording, marks=[(1, "a"), (5, "b")]
    )
    whole, part = (analyze(recording, rest=True, start_s=start_s) for start_s in (None, 3))
    times_s = whole.rest.discharges[0].times_s
    assert part.rest.discharges[0].times_s == pytest.approx(times_s[times_s > 3], abs=1e-3)
    assert [each.name for each in part.marks] == ["b"]


def test_a_window_of_an_edited_recording_keeps_the_numbers_and_the_rejection(ramps, found, tmp_path):
    edits = EditsFile(tmp_path / "a.edits.jsonl", ramps.recording, analyze(ramps.recording))
    edits.do([JudgeUnit(site=SITE, unit=1, verdict="reject")], "", Request())
    analysis = analyze(ramps.recording, firings=edits.path, start_s=5.5)
    assert analysis.firings_s.keys() == {2, 3}
    assert analysis.firings_s[2] == pytest.approx(found.firings_s[2][found.firings_s[2] > 5.5])
    assert (analysis.units[0].rejected, list(analysis.edits)) == (True, [1])
    assert "edited by hand" in analysis.methods


def test_a_window_that_runs_past_the_end_is_cut_with_a_warning(ramps):
    analysis = analyze(ramps.recording, start_s=5.5, end_s=60)
    assert (analysis.window, "ends at 11 s" in analysis.warnings[0]) == ((5.5, 11), True)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--start", 20), "lasts only 11 s"),
        (("--start", 3, "--end", 2), "runs from 3 to 2 s"),
        (("--start", -1), "must be a number of seconds"),
        (("--end", "nan"), "must be a number of seconds"),
        (("--mvc", 100), "serves only a force"),
        (("--channel", 1, "--channel", 1), "named twice"),
    ],
)
def test_a_window_or_an_option_that_cannot_be_used_is_refused(ramps, run, tmp_path, options, words):
    write(tmp_path / "a.hea", ramps.recording)
    assert run("analyze", tmp_path / "a.hea", *options).failed(2, words)


@pytest.mark.parametrize("mvc", [0, -5, float("nan"), "100"])
def test_an_mvc_must_be_a_number_above_zero(ramps, mvc):
    with pytest.raises(InputError, match="above 0"):
        analyze(ramps.recording, force=ramps.force, mvc=mvc)


def test_a_unit_keeps_its_number_through_rests_of_a_minute():
    ramps = synthesize_ramps(2, ramp_s=3, rest_s=60, units=3, seed=1)
    analysis = analyze(ramps.recording)
    assert len(analysis.units) == 3
    assert needlemg.compare({at: unit.firings_s for at, unit in enumerate(ramps.units)}, analysis).accuracy > 0.95


def test_another_site_after_a_long_rest_has_units_of_its_own():
    here, there = (synthesize_ramps(1, ramp_s=3, rest_s=20, units=3, seed=seed).recording for seed in (2, 3))
    units = analyze(Recording(np.concatenate([here.samples_uv, there.samples_uv]), 20_000)).units
    assert (
        sorted([each.firings > 0 for each in unit.contractions] for unit in units)
        == [[False, True]] * 3 + [[True, False]] * 3
    )


def test_the_noise_of_long_rests_does_not_make_the_effort_seem_too_high(data):
    recording = needlemg.read(data("ramp/Ramp_Piece.smr"), channel="SMU", unit="mV")
    rest_uv = np.random.default_rng(0).normal(recording.samples_uv[-1], 25, 400_000)
    analysis = analyze(Recording(np.concatenate([recording.samples_uv, rest_uv]), 20_000))
    assert (analysis.explained < 0.5, analysis.decomposable) == (True, True)


def test_a_gap_that_may_hide_the_first_firing_gives_no_threshold_and_a_warning(ramps):
    samples_uv = ramps.recording.samples_uv.copy()
    samples_uv[134_000:142_000] = np.nan  # from 6.7 to 7.1 s; the second unit comes in at 6.8 s
    analysis = analyze(Recording(samples_uv, 20_000), force=ramps.force)
    unit = min(analysis.units, key=lambda each: abs(each.recruitment_force - 21))
    assert [each.recruitment_force is None for each in unit.contractions] == [False, True]
    assert "Signal is missing in contraction 2." in " ".join(analysis.warnings)


def test_a_unit_that_is_recruited_twice_in_one_contraction_has_the_thresholds_of_the_first_time(ramps, truth):
    times_s = np.arange(len(ramps.force.values)) / 200
    values = np.where((times_s > 3) & (times_s < 8), np.maximum(ramps.force.values, 20), ramps.force.values)
    values[times_s > 5.5] *= 1.2
    analysis = analyze(ramps.recording, firings=truth, force=Force(values, 200))
    unit = analysis.units[2]
    assert len(analysis.contractions) == 1
    assert unit.derecruitment_force == pytest.approx(ramps.force.at(truth[3][truth[3] < 5][-1:])[0])
    assert "recruited more than once" in unit.force_note


@pytest.mark.parametrize("gap_s", [(4.3, 6.7), (5.8, 10.2)])
def test_a_gap_in_the_force_neither_joins_nor_hides_a_contraction(ramps, truth, gap_s):
    values = ramps.force.values.copy()
    values[slice(*(round(200 * each) for each in gap_s))] = np.nan
    analysis = analyze(ramps.recording, firings=truth, force=Force(values, 200))
    assert [(round(each.start_s), round(each.end_s)) for each in analysis.contractions] == [(1, 5), (6, 10)]
    assert f"The force is missing in the stretch from {gap_s[0]:.2f}" in " ".join(analysis.warnings)


@pytest.mark.parametrize(("scale", "offset"), [(1, -60), (1, 200), (-1, 55)])
def test_a_window_that_holds_no_rest_has_the_percentages_of_the_whole(ramps, scale, offset):
    force = Force(scale * (ramps.force.values - 5) + offset, 200)
    analysis = analyze(ramps.recording, force=force, mvc=100, start_s=7.5, end_s=8.5)
    assert [each.peak_percent_mvc for each in analysis.contractions] == pytest.approx([40], abs=0.5)


def test_a_force_that_never_stays_at_rest_says_that_its_offset_is_only_its_lowest_reading(ramps, truth):
    recording = Recording(ramps.recording.samples_uv[32_000:88_000], 20_000)
    force = Force(ramps.force.values[320:880], 200)
    analysis = analyze(recording, firings={3: truth[3][truth[3] < 5] - 1.6}, force=force, mvc=100)
    assert "never stays at rest" in " ".join(analysis.warnings)


def test_a_unit_is_judged_by_the_gaps_of_its_own_channel(ramps):
    other = synthesize_ramps(2, ramp_s=4, rest_s=1, units=1, seed=7).recording.samples_uv
    late = Recording(np.where(np.arange(len(other)) < 7 * 20_000, np.nan, other), 20_000)
    analysis = analyze({"A": synthesize(seconds=11, units=1, seed=3).recording, "B": late}, force=ramps.force)
    (unit,) = (each for each in analysis.units if each.channel == "B")
    assert unit.recruitment_force is None
    assert all("missing" in each.force_note for each in unit.contractions)


def test_firings_that_are_given_for_several_channels_keep_their_numbers(ramps, truth):
    weaker = Recording(ramps.recording.samples_uv / 2, 20_000)
    analysis = analyze({"A": ramps.recording, "B": weaker}, firings={10 * unit: own for unit, own in truth.items()})
    assert {unit: len(own) for unit, own in analysis.firings_s.items()} == {
        10 * n: len(own) for n, own in truth.items()
    }


def test_a_brief_burst_within_a_long_rest_keeps_its_firings():
    ramps = synthesize_ramps(2, ramp_s=3, rest_s=8, units=1, seed=1)
    samples_uv, (unit,) = ramps.recording.samples_uv.copy(), ramps.units
    for at in (300_000, 301_400, 302_800):
        samples_uv[at - 512 : at + 513] += unit.template_uv
    firings_s = analyze(Recording(samples_uv, 20_000)).units[0].firings_s
    assert firings_s[(firings_s > 12) & (firings_s < 18)] == pytest.approx([15, 15.07, 15.14], abs=0.002)


def test_an_edits_file_does_not_repeat_a_warning_about_the_contractions(ramps, tmp_path):
    recording = Recording(np.where(np.arange(220_000) // 4000 == 40, np.nan, ramps.recording.samples_uv), 20_000)
    edits = EditsFile(tmp_path / "a.edits.jsonl", recording, analyze(recording))
    edits = edits.do([JudgeUnit(site=SITE, unit=1, verdict="reject")], "", Request())
    for analysis in (analyze(recording, firings=edits.path), edits.result().with_contractions(None)):
        assert sum("Signal is missing in contraction" in each for each in analysis.warnings) == 1
    assert analyze(recording, firings=edits.path, start_s=5.1, end_s=6).units == ()


def test_a_window_is_compared_only_within_itself(ramps, truth, tmp_path):
    analysis = analyze(ramps.recording, start_s=5.5)
    (path := tmp_path / "a.json").write_bytes(WRITERS[".json"](analysis))
    for given in (analysis, path):
        comparison = needlemg.compare(truth, given)
        assert (comparison.accuracy > 0.95, "outside the window" in comparison.warnings[0]) == (True, True)


def test_clipping_is_judged_against_the_length_of_the_window(ramps):
    clipped = Recording(ramps.recording.samples_uv.clip(-60, 60), 20_000, limits_uv=(-60, 60))
    alone = dataclasses.replace(clipped, samples_uv=clipped.samples_uv[20_000:100_000])
    shares = [gather([each]).clipped_share for each in (analyze(alone), analyze(clipped, start_s=1, end_s=5))]
    assert shares[1] == pytest.approx(shares[0]) != 0


def with_stretch(force, start_s, end_s, reading):
    values = force.values.copy()
    values[round(200 * start_s) : round(200 * end_s)] = reading
    return Force(values, 200, "N")


@pytest.mark.parametrize(
    ("start_s", "end_s", "reading"), [(5.3, 5.5, -10), (0, 0.5, -15), (10.4, 11, -60), (2.8, 3.1, 0)]
)
def test_a_dip_below_rest_is_not_taken_for_the_offset_and_parts_nothing(ramps, truth, start_s, end_s, reading):
    analysis = analyze(
        ramps.recording, firings=truth, force=with_stretch(ramps.force, start_s, end_s, reading), mvc=100
    )
    assert [(round(each.start_s), round(each.end_s)) for each in analysis.contractions] == [(1, 5), (6, 10)]
    assert [each.recruitment_percent_mvc for each in analysis.units] == pytest.approx([4, 16, 28], abs=0.6)
    assert "far below its resting level" in " ".join(analysis.warnings)


def test_a_clipped_force_gives_no_threshold_at_its_limit(ramps, truth):
    analysis = analyze(ramps.recording, firings=truth, force=Force(ramps.force.values.clip(max=25), 200, "N"))
    assert [each.recruitment_force is None for each in analysis.units] == [False, False, True]
    assert "clipped at 25 N" in " ".join(analysis.warnings)


def test_a_force_that_dies_part_way_is_noticed(ramps, truth):
    analysis = analyze(ramps.recording, firings=truth, force=with_stretch(ramps.force, 5.5, 11, 5))
    assert "firings lie outside the contractions" in " ".join(analysis.warnings)


def test_the_first_firing_after_a_rest_has_no_rate(found):
    firsts = table(found, ".firings.csv").groupby(["unit", "contraction"]).head(1)
    assert (len(firsts), firsts.rate_hz.isna().all()) == (6, True)


def test_a_given_train_that_is_too_short_to_recognise_is_listed_once(ramps, truth):
    weaker = Recording(ramps.recording.samples_uv / 2, 20_000)
    analysis = analyze({"A": ramps.recording, "B": weaker}, firings={4: truth[1], 7: truth[3][:2]})
    assert [unit.id for unit in analysis.units] == [4, 7]
