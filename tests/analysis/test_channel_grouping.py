"""Which trains on different channels are taken for one motor unit. The trains are drawn, so the answer is known."""

import dataclasses

import numpy as np
import pytest

import needlemg
from needlemg.analysis.channels.coincidence import Train
from needlemg.analysis.channels.grouping import grouped

SEEDS = range(20)


@pytest.fixture(scope="module")
def group(emg):
    """Return a function that groups trains named like "A1", and gives the groups and the count of doubtful links."""
    unit = needlemg.analyze(emg.recording).units[0]

    def group(larger="", edited="", **trains_s):
        names = {}
        for name, times_s in trains_s.items():
            own = dataclasses.replace(unit, firings_s=np.sort(times_s), amplitude_uv=900 if name == larger else 100)
            names[Train(name[0], own, given=name[0] == edited)] = name
        groups, doubtful = grouped(list(names))
        return sorted(" ".join(sorted(names[train] for train in each.lags_s)) for each in groups), len(doubtful)

    return group


def train(random, rate_hz=10.0, variation=0.15, count=100):
    return np.cumsum(random.normal(1, variation, count)) / rate_hz + random.uniform(0, 1 / rate_hz)


def seen(random, times_s, lag_s=0.004, share=1.0):
    kept_s = times_s[random.random(len(times_s)) < share]
    return kept_s + lag_s + random.normal(0, 0.0001, len(kept_s))


@pytest.mark.parametrize("lag_s", [-0.018, 0, 0.011])
def test_partial_trains_of_one_unit_are_joined_at_any_lag(group, lag_s):
    for random in map(np.random.default_rng, SEEDS):
        unit_s = train(random)
        found = group(A1=seen(random, unit_s, 0, 0.7), B1=seen(random, unit_s, lag_s, 0.6), B2=train(random))
        assert found == (["A1 B1", "B2"], 0)


def test_a_unit_whose_rate_trebles_in_each_burst_is_joined(group):
    for random in map(np.random.default_rng, SEEDS):
        bursts_s = [4 * at + np.cumsum(random.normal(1, 0.15, 20) / np.linspace(6, 18, 20)) for at in range(3)]
        unit_s = np.concatenate(bursts_s)
        assert group(A1=seen(random, unit_s, 0, 0.85), B1=seen(random, unit_s, share=0.85)) == (["A1 B1"], 0)


def test_strongly_synchronised_units_stay_apart(group):
    for random in map(np.random.default_rng, SEEDS):
        first_s = train(random, count=600)
        shifts_s = np.where(random.random(600) < 0.4, random.normal(0, 0.002, 600), random.uniform(-0.04, 0.04, 600))
        assert group(A1=first_s, B1=first_s + shifts_s) == (["A1", "B1"], 0)


@pytest.mark.parametrize("variation", [0, 0.001, 0.005, 0.02])
def test_regular_units_of_one_rate_stay_apart(group, variation):
    for random in map(np.random.default_rng, SEEDS):
        first_s, second_s = (train(random, variation=variation) for _ in range(2))
        assert group(A1=first_s, B1=second_s - second_s[0] + first_s[0] + 0.003)[0] == ["A1", "B1"]


def test_a_split_unit_is_joined_by_the_channel_that_has_it_whole(group):
    for random in map(np.random.default_rng, SEEDS):
        unit_s, first = train(random), random.random(100) < 0.6
        trains_s = {"A1": unit_s, "B1": seen(random, unit_s[first]), "B2": seen(random, unit_s[~first], 0.007)}
        assert group(**trains_s) == (["A1 B1 B2"], 0)
        assert group(edited="B", **trains_s)[1] == 1  # but not where the user has split it


def test_a_train_that_mixes_two_units_does_not_join_them(group):
    for random in map(np.random.default_rng, SEEDS):
        first_s, second_s = train(random, 9, count=90), train(random, 11, count=110)
        found = group(A1=np.r_[first_s, second_s], B1=seen(random, first_s), C1=seen(random, second_s))
        assert found == (["A1", "B1", "C1"], 2)


def test_a_third_channel_joins_two_that_never_fire_together(group):
    unit_s = train(np.random.default_rng(0))
    assert group(A1=unit_s[:50], B1=unit_s + 0.015, C1=unit_s[50:] + 0.03) == (["A1 B1 C1"], 0)


def test_a_few_firings_join_a_long_train_only_where_they_are_the_smaller(group):
    unit_s = train(np.random.default_rng(0))
    assert group(A1=unit_s, B1=unit_s[::6], larger="A1") == (["A1 B1"], 0)
    assert group(A1=unit_s, B1=unit_s[::6], larger="B1") == (["A1", "B1"], 1)
    assert group(A1=unit_s, B1=unit_s[:15], larger="B1") == (["A1 B1"], 0)  # as when a wire breaks
