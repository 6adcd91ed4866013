"""Units under a needle that sways or jumps, and in bursts."""

import numpy as np
import pytest
from bench import cases, drift

from needlemg import InputError, Recording, analyze
from needlemg.sorting.pursuit.regrouping.joining import join
from needlemg.sorting.pursuit.settings import HALF
from needlemg.sorting.pursuit.tracks.stretch import Stretch
from needlemg.sorting.pursuit.tracks.track import Track
from needlemg_sim import synthesize


@pytest.mark.parametrize(
    ("change", "period_s", "floor"),
    [("Gain", 2, 0.95), ("Gain and shape", 3, 0.95), ("Bursts, gain and shape", 1.5, 0.85)],
)
def test_r00108_under_a_swaying_needle(data, change, period_s, floor):
    recording, truth = drift.changed(*cases.r00108(data("r00108").parent, "as recorded"), change, period_s, 1)
    analysis = analyze(recording)
    assert cases.beside_annotation(truth, analysis).accuracy >= floor
    assert "The needle moved" in " ".join(analysis.warnings)


def test_units_that_each_change_their_own_way_are_followed():
    """One grows sevenfold in energy while another shrinks through the same shape. Fixed templates score 0.58."""
    emg = synthesize(seconds=10, units=3, drift_mm=0.3, seed=0)
    assert cases.agreement(cases.truth_of(emg), "pursuit", emg.recording).accuracy > 0.95


def test_a_jump_to_a_new_site_starts_new_units_and_is_said():
    emg = synthesize("myopathic", seconds=8, units=4, moves_s=[4], seed=1)
    analysis = analyze(emg.recording)
    assert [pair.accuracy >= 0.8 for pair in cases.beside_annotation(cases.truth_of(emg), analysis).pairs] == [True] * 8
    assert "new site" in " ".join(analysis.warnings)


def test_units_at_a_new_site_are_mostly_new_although_they_look_like_the_old():
    emgs = [synthesize(seconds=10, units=4, moves_s=[5], seed=seed) for seed in range(8)]
    found = [cases.agreement(cases.truth_of(emg), "pursuit", emg.recording).units_reaching(0.8) for emg in emgs]
    assert sum(found) >= 48  # of 64; a jump to units that look very like the old is missed


@pytest.mark.parametrize("gain", [0.7, 1.6])
def test_a_nudge_that_changes_every_shape_but_no_rhythm_starts_no_new_units(data, gain):
    recording, truth = cases.r00108(data("r00108").parent, "as recorded")
    nudged_uv = recording.samples_uv * np.where(np.arange(len(recording.samples_uv)) > 48_000, gain, 1)
    assert cases.agreement(truth, "pursuit", Recording(nudged_uv, recording.rate_hz)).units_reaching(0.9) == 8


def test_a_moving_unit_is_measured_where_it_is_sharpest():
    emg = synthesize(seconds=10, units=1, distant_units=0, seed=3)
    (still,) = analyze(emg.recording).units
    gain = np.interp(np.arange(200_000), [0, 60_000, 80_000, 140_000, 160_000], [0.5, 0.5, 1, 1, 0.5])
    (moved,) = analyze(Recording(emg.recording.samples_uv * gain, 20_000)).units
    assert len(moved.firings_s) >= 0.95 * len(still.firings_s)
    assert moved.amplitude_uv == pytest.approx(still.amplitude_uv, rel=0.05)


def track(times_s, size):
    shape = (size * np.sinc(np.arange(-HALF, HALF) / 6)).astype(np.float32)
    return Track(20_000 * np.array(times_s), np.tile(shape, (len(times_s), 1)), np.zeros(len(times_s), np.float32))


def test_pieces_that_take_turns_are_joined_and_twins_that_fire_together_never_are():
    times_s = np.arange(60) / 10
    early = times_s % 3 < 1.5
    stretch = Stretch(np.zeros(130_000, np.float32), 0)
    (joined,) = join([track(times_s[early], 20), track(times_s[~early], 30)], stretch)
    assert len(joined.train) == 60
    assert len(join([track(times_s, 20), track(np.arange(70) / 11.7 + 0.03, 20)], stretch)) == 2


def test_synthetic_bursts_and_moves_are_in_the_truth():
    emg = synthesize(seconds=6, units=2, bursts=(1, 2), moves_s=[3], seed=1)
    firings_s = np.concatenate([unit.firings_s for unit in emg.units])
    assert (firings_s % 2).max() < 1.03
    assert [unit.firings_s.min() > 3 for unit in emg.units] == [False, False, True, True]


@pytest.mark.parametrize("options", [{"drift_mm": -1}, {"bursts": (2, 1)}, {"moves_s": [9]}, {"drift_period_s": 0}])
def test_impossible_motion_is_refused(options):
    with pytest.raises(InputError):
        synthesize(seconds=1, **options)
