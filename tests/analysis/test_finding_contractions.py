"""Finding contractions in forces and in signals whose contractions are known by construction."""

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

from needlemg import Force, Recording, analyze, read, read_force
from needlemg.analysis.contractions.finding import find_contractions
from needlemg.measurement.activity import Activity
from needlemg.measurement.bursts import bursts_s
from needlemg_sim import synthesize

TIMES_S = np.arange(3000) / 100
THREE = [(2, 8), (12, 18), (22, 28)]


def ramps(peaks=(40, 40, 40), spans_s=THREE):
    return sum(
        np.interp(TIMES_S, [a, (a + b) / 2, b], [0, peak, 0]) for (a, b), peak in zip(spans_s, peaks, strict=True)
    )


def found_in(readings, effort=None, rate_hz=100):
    """The signal's power follows `effort`, or else is the same throughout."""
    power = np.ones(len(TIMES_S)) if effort is None else 1 + 50 * np.sqrt(effort / effort.max())
    values = np.interp(np.arange(30 * rate_hz) / rate_hz, TIMES_S, readings)
    return find_contractions(Activity(power, 0, 30), Force(values, rate_hz, "N"))


def spans(timeline):
    return np.array([(each.start_s, each.end_s) for each in timeline.contractions])


def noise(deviation, smoothing=0.01):
    values = gaussian_filter1d(np.random.default_rng(0).normal(size=len(TIMES_S)), smoothing)
    return deviation * values / values.std()


@pytest.mark.parametrize(
    ("readings", "offset"),
    [
        (ramps(), 0),
        (ramps() + 500, 500),
        (ramps() - 7 + noise(0.8), -7),
        (3 - ramps(), 3),
        (100 - ramps(), 100),
        (ramps() + 1.5 * np.sin(2 * np.pi * 8 * TIMES_S) * (ramps() > 5), 0),
        (ramps() - 6 * np.exp(-(((TIMES_S - 8.1) / 0.1) ** 2)), 0),
        (np.minimum(ramps(), 20) + noise(0.1, 20), 0),
        (np.where(np.abs(TIMES_S - 15) < 0.5, np.nan, ramps()), 0),
        (ramps() + 30 * (np.abs(TIMES_S - 10) < 0.03), 0),
    ],
    ids=["plain", "offset", "noisy", "negative", "falling", "tremor", "undershoot", "trapezoid", "gap", "knock"],
)
def test_three_ramps_and_their_offset_are_found_whatever_the_transducer_adds(readings, offset):
    timeline = found_in(readings, ramps())
    assert spans(timeline) == pytest.approx(np.array(THREE), abs=0.2)
    assert timeline.scale.offset == pytest.approx(offset, abs=0.1)


@pytest.mark.parametrize("rate_hz", [10, 128, 2000])
def test_the_rate_of_the_force_changes_nothing(rate_hz):
    timeline = found_in(ramps(), rate_hz=rate_hz)
    assert spans(timeline) == pytest.approx(np.array(THREE), abs=0.11)
    assert [each.peak_force for each in timeline.contractions] == pytest.approx([40] * 3, abs=0.1)


def test_a_slight_contraction_is_found_beside_a_maximal_one():
    force = ramps((100, 5, 30))
    assert spans(found_in(force + noise(0.1), force)) == pytest.approx(np.array(THREE), abs=0.3)


def test_a_baseline_that_drifts_still_parts_the_contractions():
    assert spans(found_in(ramps() + TIMES_S / 8, ramps())) == pytest.approx(np.array(THREE), abs=0.6)


def test_ramps_with_no_rest_between_them_are_parted_at_their_feet():
    touching = [(0, 10), (10, 20), (20, 30)]
    timeline = found_in(ramps(spans_s=touching) + 5)
    assert spans(timeline) == pytest.approx(np.array(touching), abs=0.2)
    assert timeline.scale.offset == pytest.approx(5, abs=0.3)


def test_a_dip_that_does_not_reach_rest_parts_nothing():
    force = np.interp(TIMES_S, [2, 6, 12, 18, 24], [0, 40, 20, 40, 0])
    assert spans(found_in(force)) == pytest.approx(np.array([(2, 24)]), abs=0.1)


def test_a_contraction_that_the_recording_cuts_short_reaches_its_end():
    force = np.interp(TIMES_S, [0, 4, 8, 12, 20, 25], [30, 30, 0, 0, 0, 40])
    assert spans(found_in(force)) == pytest.approx(np.array([(0, 8), (20, 30)]), abs=0.1)


@pytest.mark.parametrize("readings", [20 + noise(1, 100), 20 + noise(0.3), noise(0.3), np.full(3000, 7.0)])
def test_a_steady_force_is_one_contraction_with_no_known_offset(readings):
    timeline = found_in(readings)
    assert (spans(timeline).tolist(), timeline.scale.offset) == ([[0, 30]], None)


def test_a_force_that_falls_with_effort_has_its_peak_at_its_lowest_reading():
    assert [each.peak_force for each in found_in(3 - ramps(), ramps()).contractions] == pytest.approx([-37] * 3)


def test_bursts_are_found_without_a_force():
    analysis = analyze(synthesize(seconds=9, bursts=(1.6, 3), units=3, seed=1).recording)
    assert spans(analysis) == pytest.approx(np.array([(0, 1.6), (3, 4.6), (6, 7.6)]), abs=0.2)
    assert {each.peak_force for each in analysis.contractions} == {None}


def spiking(every_s, power):
    return np.where(np.arange(len(TIMES_S)) % round(100 * every_s) == 0, power, 0.0)


@pytest.mark.parametrize("at_rest", [spiking(0.9, 3000), spiking(0.12, 150)], ids=["a heartbeat", "a tonic unit"])
def test_what_goes_on_through_the_rests_does_not_join_the_bursts(at_rest):
    power = 10 + at_rest + np.where(ramps() > 0, spiking(0.03, 3000), 0)
    assert np.array(bursts_s(Activity(power, 0, 30))) == pytest.approx(np.array(THREE), abs=0.5)


def test_lost_samples_are_no_rest():
    power = np.where(np.abs(TIMES_S - 15) < 2, np.nan, 10 + spiking(0.1, 3000))
    assert bursts_s(Activity(power, 0, 30)) == [(0, 30)]


def test_noise_alone_has_no_contraction():
    assert analyze(Recording(np.random.default_rng(0).normal(0, 5, 60_000), 20_000)).contractions == ()


def test_the_diaphragm_has_two_breaths_and_a_steady_biceps_one_contraction(data):
    breaths = analyze(data("diaphragm/diaphragm.hea"))
    assert len(breaths.contractions) == 2
    assert all(each.firings >= 10 for each in breaths.units[0].contractions)
    assert spans(analyze(data("r00108/R00108.hea"))).tolist() == [[0, 10]]


def test_a_real_ramp_has_the_same_thresholds_each_time_it_is_repeated(data):
    path = data("ramp/Ramp_Piece.smr")
    recording, force = read(path, channel="SMU", unit="mV"), read_force(path, "Force")
    once = analyze(recording, force=force).units[0]
    values = force.at(np.arange(round(recording.seconds * 200)) / 200)
    repeated = analyze(Recording(np.tile(recording.samples_uv, 3), 20_000), force=Force(np.tile(values, 3), 200))
    found = [(each.recruitment_force, each.derecruitment_force) for each in repeated.units[0].contractions]
    assert np.array(found) == pytest.approx(
        np.array([(once.recruitment_force, once.derecruitment_force)] * 3), abs=2e-3
    )
