"""The papers' methods, against their own figures and formulas."""

import dataclasses

import numpy as np
import pytest

from needlemg import Recording, analyze
from needlemg.conditioning import condition
from needlemg.measurement.parameters import Parameters
from needlemg.sorting import euclidean, parametric, segmentation, sofm, sofm_lvq
from needlemg.sorting.agreement import compare

TIMES_MS = np.arange(-200, 201) / 20
SHAPES_UV = [
    500 * (TIMES_MS**2 / 0.16 - 1) * np.exp(-(TIMES_MS**2) / 0.32),
    -700 * TIMES_MS / 0.25 * np.exp(-(TIMES_MS**2) / 0.0625),
]


def two_units(overlapping=0):
    samples_uv = np.random.default_rng(0).normal(0, 2, 100_000)
    trains = [np.arange(1000, 98_000, 2000), np.arange(2000, 99_000, 2000)]
    trains[1][::7][:overlapping] -= 960
    for train, shape_uv in zip(trains, SHAPES_UV, strict=True):
        for at in train:
            samples_uv[at - 200 : at + 201] += shape_uv
    return Recording(samples_uv, 20_000, polarity="true"), dict(enumerate(train / 20_000 for train in trains))


@pytest.mark.parametrize("method", ["sofm-lvq", "sofm", "euclidean", "parametric"])
def test_each_method_finds_two_separate_units(method):
    recording, truth = two_units()
    analysis = analyze(recording, method)
    assert compare(truth, analysis.firings_s).accuracy >= (0.8 if method == "parametric" else 1)
    assert [unit.amplitude_uv for unit in analysis.units] == pytest.approx(list(map(np.ptp, SHAPES_UV)), rel=0.03)
    assert len(analysis.units[0].waveform_uv) == 501
    assert analysis.duration_rule == ("1995" if method == "parametric" else "1999")


@pytest.mark.parametrize("method", ["sofm-lvq", "euclidean"])
def test_superpositions_are_resolved_into_both_units(method):
    recording, truth = two_units(overlapping=2)
    assert len(segmentation.segment(condition(recording)).peaks) == 96
    assert compare(truth, analyze(recording, method).firings_s).counts == (98, 0, 0)


@pytest.mark.parametrize(
    ("level_uv", "peak_uv", "expected_uv"), [(10, 1000, 50), (10, 250, 50), (1, 50, 30), (40, 900, 100)]
)
def test_the_threshold_follows_the_papers_rule(level_uv, peak_uv, expected_uv):
    assert segmentation.threshold_uv(np.append(np.full(10**5, level_uv), peak_uv)) == pytest.approx(
        expected_uv, rel=0.01
    )


def test_a_slow_potential_is_not_segmented():
    slow_uv = -300 * np.exp(-(((np.arange(20_000) - 5000) / 40) ** 2))
    assert len(segmentation.segment(condition(Recording(slow_uv, 20_000, polarity="true"))).peaks) == 0


def test_learning_rates_are_those_of_figure_four():
    assert sofm.learning_rates(4, 1, 1) == pytest.approx([0, 0.01, 0.13, 0.6, 1, 0.6, 0.13, 0.01], abs=0.01)
    assert sofm.learning_rates(4, 2, 2)[3:6] == pytest.approx([0.27, 0.7, 0.27], abs=0.011)
    assert sofm.learning_rates(4, 4, 3)[3:6] == pytest.approx([0.08, 0.58, 0.08], abs=0.01)


def test_lvq_draws_the_winner_in_and_pushes_the_runner_up_away():
    weights = sofm_lvq.refine(np.array([[10.0]]), np.array([[8.0], [14.0], [50.0]]))
    assert weights[:, 0] == pytest.approx([8 + 0.2 * 2, 14 + 0.1 * (4 / 16) * 0.2 * 4, 50])


def test_euclidean_grouping_slides_and_corrects_the_baseline():
    sharp_uv = SHAPES_UV[1][140:260]
    waveforms_uv = np.stack([sharp_uv, np.roll(sharp_uv, 2), sharp_uv + 60, 2 * sharp_uv])
    assert euclidean.group(waveforms_uv, euclidean.MAX_DISSIMILARITY).tolist() == [0, 0, 0, 1]


def test_the_five_steps_part_potentials_as_the_1995_paper_says():
    usual = Parameters(10, 4, 100, 100, 80, 3, 3, 0.5, 2, 1, 0)
    changes = [
        *[{}, {"amplitude_uv": 149}, {"spike_duration_ms": 4.7}],
        *[{"amplitude_uv": 151}] * 3,
        *[{"phases": 4}] * 2,
        *[{"spike_duration_ms": 4.9}, {"initial_duration_ms": 2.5}, {"duration_ms": 12.5}],
    ]
    potentials = [parametric.Potential(at, dataclasses.replace(usual, **each)) for at, each in enumerate(changes)]
    assert [sorted(each.peak for each in found) for found in parametric.group(potentials)] == [[0, 1, 2], [3, 4, 5]]
    assert not parametric.is_selected(dataclasses.replace(usual, rise_time_ms=2))
    assert parametric.is_selected(dataclasses.replace(usual, rise_time_ms=2, phases=5))
