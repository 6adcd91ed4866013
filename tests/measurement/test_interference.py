"""Turns, the interference pattern and the effort."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from needlemg import Recording, analyze, read
from needlemg.diagnosis.training import alterations
from needlemg.measurement import turns
from needlemg.measurement.pattern import MEASURES
from needlemg_sim import synthesize


def turns_of(values, threshold):
    samples = np.array(values, float)
    return samples[turns.turns(samples, turns.extremes(samples), threshold)].tolist()


def test_a_ripple_on_a_slope_is_no_turn():
    assert turns_of([0, -9, 200, 150, 260, -100, -30, -120, 50, -60, 0], 100) == [-9, 260, -120, 50, -60]


@given(st.lists(st.integers(-300, 300), max_size=40))
def test_turns_alternate_and_lie_a_threshold_apart(values):
    swings = np.diff(turns_of(values, 100))
    assert (np.abs(swings) >= 100).all()
    assert (swings[1:] * swings[:-1] < 0).all()


def test_willisons_counts_on_a_known_signal():
    """37 potentials a second, each one cycle from 400 to -400 µV: two turns each, all 800 µV apart."""
    random = np.random.default_rng(0)
    samples_uv = random.normal(0, 2, 100_000)
    starts = np.arange(185) * 540 + random.integers(0, 300, 185)
    samples_uv[starts[:, None] + np.arange(33)] += 400 * np.sin(2 * np.pi * np.arange(33) / 33)
    pattern = analyze(Recording(samples_uv, 20_000)).to_json()["interference"]
    assert pattern["turns_per_s"] == pytest.approx(2 * 37, rel=0.02)
    assert pattern["amplitude_per_turn_uv"] == pytest.approx(800, rel=0.05)


@pytest.fixture(scope="module")
def strong():
    return synthesize("normal", seconds=3, effort=0.6, seed=1).recording


def test_gain_moves_only_what_is_in_microvolts(strong):
    before, after = (vars(analyze(alterations.altered(strong, alterations.scaled(g))).interference) for g in (1, 2))
    moved = [name for name in MEASURES if after[name] != pytest.approx(before[name], rel=0.01)]
    assert moved == ["turns_per_s", "amplitude_per_turn_uv", "rms_uv", "baseline_uv"]


def test_hum_wander_gaps_and_the_sorting_method_leave_the_pattern_alone(strong):
    before = analyze(strong).interference
    spoilt_uv = alterations.with_hum_and_wander(strong.samples_uv, 20_000)
    spoilt_uv[30_000:30_128] = np.nan
    after = analyze(Recording(spoilt_uv, 20_000), "parametric").interference
    assert [getattr(after, name) for name in MEASURES] == pytest.approx(
        [getattr(before, n) for n in MEASURES], rel=0.12
    )


def test_effort_is_measured_from_the_signal(emg):
    strong = synthesize(seconds=3, effort=0.9, seed=1).recording
    rest = synthesize(seconds=2, units=0, distant_units=0).recording
    assert [analyze(each).effort for each in (rest, emg.recording, strong)] == ["rest", "slight", "strong"]


def test_real_recordings_have_the_effort_that_their_authors_state(data):
    names = ("n2001/C01/N2001C01BB51.hea", "n2001/moderate/N2001C01BB52.hea", "r00108/R00108.hea")
    assert [analyze(read(data(name))).effort for name in names] == ["slight", "moderate", "moderate"]
