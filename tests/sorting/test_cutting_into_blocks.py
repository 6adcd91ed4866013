"""Cutting a recording into blocks, and putting its units together again."""

import numpy as np
import pytest
from bench import cases, sorting_sets

from needlemg import Recording, analyze, read
from needlemg.analysis.preparation import prepare
from needlemg.sorting.agreement import compare
from needlemg.sorting.pursuit.blocks.cutting import cut
from needlemg.sorting.pursuit.blocks.rests import Omissions
from needlemg_sim import synthesize, synthesize_ramps


def blocks_of(recording):
    return cut(prepare(recording, "pursuit")[0])


def moves_s(recording):
    return [block.start / 20_000 for block in blocks_of(recording) if block.after_move]


def test_blocks_end_at_each_move_and_cover_the_recording():
    blocks = blocks_of(synthesize(seconds=30, units=4, moves_s=[4, 25], seed=2).recording)
    assert [block.start / 20_000 for block in blocks] == pytest.approx([0, 4, 14.5, 25], abs=0.15)
    assert [block.after_move for block in blocks] == [False, True, False, True]
    assert [block.end for block in blocks] == [*(block.start for block in blocks[1:]), 600_000]


@pytest.mark.parametrize("options", [{}, {"drift_mm": 0.3}, {"bursts": (1.6, 3)}])
def test_a_sway_or_a_pause_is_no_move(options):
    assert moves_s(synthesize(seconds=10, units=4, seed=3, **options).recording) == []


def test_real_sites_joined_into_one_file_keep_their_own_units(data):
    sites = [read(path) for path in sorted(data("n2001/C04").glob("*.hea"))[:3]]
    counted = [[unit.firings_s for unit in analyze(each).units if not unit.flaw] for each in sites]
    recording, truth = sorting_sets.joined(sites, counted)
    analysis = analyze(recording)
    pairs = compare(truth, analysis.firings_s).pairs[: len(truth)]
    assert len(pairs) >= 6
    assert np.mean([pair.accuracy for pair in pairs]) > 0.95
    assert np.median([analysis.units[pair.other - 1].estimated_accuracy for pair in pairs]) > 0.95


def test_a_needle_that_goes_back_to_a_site_finds_the_same_units():
    here, there = (synthesize(seconds=4, units=3, distant_units=0, seed=seed) for seed in (4, 5))
    samples_uv = np.concatenate([each.recording.samples_uv for each in (here, there, here)])
    truth = {unit: np.concatenate([train, train + 8]) for unit, train in cases.truth_of(here).items()}
    analysis = analyze(Recording(samples_uv, 20_000))
    assert len(analysis.units) == 6
    assert min(pair.accuracy for pair in compare(truth, analysis.firings_s).pairs[:3]) > 0.9


def test_a_unit_keeps_its_timing_from_block_to_block():
    emg = synthesize(seconds=32, units=3, distant_units=0, seed=6)
    found = analyze(emg.recording).firings_s
    for pair in compare(cases.truth_of(emg), found).pairs:
        true_s, found_s = cases.truth_of(emg)[pair.reference], found[pair.other]
        errors_s = found_s - true_s[np.abs(found_s[:, None] - true_s).argmin(axis=1)]
        assert np.ptp([np.median(third) for third in np.array_split(errors_s, 3)]) < 25e-6


def test_a_block_with_no_usable_sample_is_passed_over():
    emg = synthesize(seconds=45, units=2, distant_units=0, seed=7)
    samples_uv = emg.recording.samples_uv.copy()
    samples_uv[280_000:620_000] = np.nan
    units = analyze(Recording(samples_uv, 20_000)).units
    assert [(unit.firings_s[0] < 1, unit.firings_s[-1] > 44) for unit in units] == [(True, True)] * 2


def test_a_real_unit_that_drifts_slowly_is_not_cut_in_two(data):
    recording = read(data("n2001/C05/N2001C05BB77.hea"))
    assert moves_s(recording) == []
    assert len(analyze(recording).units) == 1


def with_unit_between(steady, start_s, end_s):
    """Add a unit that fires only for a time. Return the recording and that unit's firings."""
    (unit,) = (brief := synthesize(seconds=steady.recording.seconds, units=1, distant_units=0, seed=21)).units
    train_s = unit.firings_s[(unit.firings_s > start_s) & (unit.firings_s < end_s)]
    first, end = np.rint((train_s[[0, -1]] + [-0.03, 0.03]) * 20_000).astype(int)
    samples_uv = steady.recording.samples_uv.copy()
    samples_uv[first:end] += brief.recording.samples_uv[first:end]
    return Recording(samples_uv, 20_000), train_s


@pytest.mark.parametrize(("start_s", "end_s"), [(10, 15.4), (14.6, 20), (14.5, 15.5)])
def test_a_unit_that_starts_or_stops_at_the_edge_of_a_block_keeps_its_firings(start_s, end_s):
    recording, train_s = with_unit_between(synthesize(seconds=30, units=2, distant_units=0, seed=8), start_s, end_s)
    assert compare({1: train_s}, analyze(recording).firings_s).pairs[0].accuracy == 1


def test_a_short_visit_to_a_site_keeps_its_units_in_a_long_recording():
    here, there = (
        synthesize(seconds=seconds, units=3, distant_units=0, seed=seed) for seconds, seed in ((65, 4), (6, 9))
    )
    samples_uv = np.concatenate([each.recording.samples_uv for each in (here, there, here)])
    truth = {unit: train + 65 for unit, train in cases.truth_of(there).items()}
    assert (
        min(pair.accuracy for pair in compare(truth, analyze(Recording(samples_uv, 20_000)).firings_s).pairs[:3]) > 0.9
    )


def test_a_unit_that_fires_in_one_block_of_many_is_kept():
    recording, train_s = with_unit_between(synthesize(seconds=150, units=2, distant_units=0, seed=8), 62, 70)
    assert compare({1: train_s}, analyze(recording).firings_s).pairs[0].accuracy > 0.95


def test_the_edge_of_a_block_moves_into_a_rest():
    ramps = synthesize_ramps(3, ramp_s=5, rest_s=1, units=3, seed=1)  # the middle of its 19 s is in the second ramp
    (edge,) = (block.start / 20_000 for block in blocks_of(ramps.recording)[1:])
    assert 5.8 < edge < 7.3 or 11.8 < edge < 13.3


def test_long_rests_are_left_out_and_the_firings_keep_their_times():
    ramps = synthesize_ramps(2, ramp_s=3, rest_s=10, units=3, seed=1)
    signal = prepare(ramps.recording, "pursuit")[0]
    assert len(Omissions.of(signal).shortened(signal).usable) / 20_000 == pytest.approx(3 + 2 * 2.7, abs=0.5)
    assert compare(cases.truth_of(ramps), analyze(ramps.recording).firings_s).accuracy > 0.95


def test_a_rest_that_a_unit_fires_into_is_not_left_out():
    omissions = Omissions(np.array([[100_000, 300_000], [500_000, 600_000]]))
    up_to_the_first_join = np.arange(0, 100_000, 2_000.0)
    assert omissions.clear_of([up_to_the_first_join]).spans.tolist() == [[500_000, 600_000]]
    assert omissions.restored(np.array([99_000.0, 101_000, 301_000])).tolist() == [99_000, 301_000, 601_000]


def test_a_unit_that_comes_back_after_a_long_silence_keeps_its_number():
    steady = synthesize(seconds=75, units=2, distant_units=0, seed=8)
    (early, early_s), (late, late_s) = with_unit_between(steady, 2, 8), with_unit_between(steady, 65, 72)
    recording = Recording(early.samples_uv + late.samples_uv - steady.recording.samples_uv, 20_000)
    assert compare({1: np.concatenate([early_s, late_s])}, analyze(recording).firings_s).pairs[0].accuracy > 0.95
