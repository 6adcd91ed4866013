"""Which units `track` pairs, on potentials that are drawn by formula so that the answer is known."""

import dataclasses
import itertools

import numpy as np
import pytest

import needlemg
from needlemg.analysis.figures.style import journal_style
from needlemg.measurement.units import REJECTED

TIMES_MS = np.arange(-440, 441) / 20


def spike(at_ms=0.0, width_ms=0.25, size_uv=300):
    x = (TIMES_MS - at_ms) / width_ms
    return -size_uv * x * np.exp(-(x**2) / 2)


SHARP, BROAD = spike(), spike(width_ms=0.9)
DOUBLE, TRIPLE = spike(-1) + spike(1), spike(-3) - spike() + spike(1.7)


@pytest.fixture(scope="module")
def drawn(emg):
    """Makes an analysis whose units have these potentials, and are numbered from 1."""
    real = needlemg.analyze(emg.recording).detached()

    def drawn(*potentials_uv, **fields):
        units = [dataclasses.replace(real.units[0], id=at, waveform_uv=own) for at, own in enumerate(potentials_uv, 1)]
        return dataclasses.replace(real, units=tuple(units), warnings=(), **fields)

    return drawn


def ids(tracking):
    return [unit.ids for unit in tracking.units]


def pairs(tracking):
    return [unit.ids for unit in tracking.units if unit.difference is not None]


def test_units_are_paired_by_shape_and_not_by_number_and_the_rest_are_listed_once(drawn):
    tracking = needlemg.track(drawn(SHARP, DOUBLE, TRIPLE), drawn(DOUBLE, BROAD, SHARP))
    assert ids(tracking) == [(1, 3), (2, 1), (3, None), (None, 2)]
    assert [unit.reason for unit in tracking.units] == ["", "", "no unit like it", "no unit like it"]


def test_the_difference_is_the_energy_of_the_difference_over_the_sum_of_the_energies(drawn):
    [unit] = needlemg.track(drawn(SHARP), drawn(1.1 * SHARP)).units
    assert unit.difference == pytest.approx(0.1**2 / (1 + 1.1**2), rel=1e-3)


def test_potentials_are_aligned_between_samples(drawn):
    [unit] = needlemg.track(drawn(spike(0, 0.1)), drawn(spike(2.325, 0.1))).units
    assert unit.difference < 0.001
    assert unit.occurrences[1].delay_ms == pytest.approx(2.325, abs=0.007)


def test_a_unit_with_two_like_candidates_takes_neither(drawn):
    tracking = needlemg.track(drawn(SHARP, DOUBLE), drawn(1.1 * SHARP, SHARP / 1.11, DOUBLE))
    assert pairs(tracking) == [(2, 3)]
    assert tracking.units[1].reason == "two candidates too alike"


def test_a_changed_unit_is_paired_only_if_the_other_units_changed_too(drawn):
    changed = SHARP + spike(3, size_uv=150)  # a difference of 0.25 / 2.25
    assert pairs(needlemg.track(drawn(SHARP), drawn(changed))) == []
    assert pairs(needlemg.track(drawn(SHARP, TRIPLE), drawn(changed, TRIPLE))) == [(2, 2)]
    assert pairs(needlemg.track(drawn(SHARP, TRIPLE), drawn(changed, TRIPLE + spike(5, size_uv=180)))) == [
        (1, 1),
        (2, 2),
    ]


def test_one_fair_likeness_among_units_that_are_otherwise_unlike_is_taken_for_chance(drawn):
    like = SHARP + spike(3, size_uv=90)  # a difference of 0.09 / 2.09
    assert pairs(needlemg.track(drawn(SHARP), drawn(like))) == [(1, 1)]
    tracking = needlemg.track(drawn(SHARP, DOUBLE, TRIPLE), drawn(like, BROAD, spike(width_ms=2)))
    assert (pairs(tracking), tracking.units[0].reason) == ([], "too few of the other units agree")


def test_an_average_that_is_mostly_noise_says_so(drawn):
    noisy = SHARP + np.random.default_rng(0).normal(0, 100, len(SHARP))
    assert needlemg.track(drawn(noisy), drawn(SHARP)).units[0].reason == "too noisy to judge"


@pytest.mark.parametrize("gain", [0.5, 2, 1000, -1])
def test_a_gain_that_several_units_share_is_reported_and_taken_out(drawn, gain):
    potentials_uv = SHARP, 2 * SHARP, DOUBLE  # at a gain of 2, the first becomes the very image of the second
    tracking = needlemg.track(drawn(*potentials_uv), drawn(*(gain * each for each in potentials_uv)))
    assert ids(tracking) == [(1, 1), (2, 2), (3, 3)]
    assert [each.gain for each in tracking.recordings] == pytest.approx([1, gain])
    assert ("upside down" if gain < 0 else "The gain has changed") in tracking.warnings[0]


def test_one_unit_cannot_show_a_change_of_gain(drawn):
    tracking = needlemg.track(drawn(SHARP), drawn(2 * SHARP))
    assert [unit.reason for unit in tracking.units] == ["a unit has its shape but not its size"] * 2


def test_a_look_alike_is_not_taken_when_another_gain_fits_better(drawn):
    tracking = needlemg.track(drawn(SHARP), drawn(2 * SHARP, SHARP + spike(3, size_uv=80)))
    assert (pairs(tracking), tracking.units[0].reason) == ([], "the gain may have changed")


def test_a_single_unit_is_followed_when_its_polarity_was_judged_differently(drawn):
    lopsided = SHARP + spike(0.6, 0.5)
    assert pairs(needlemg.track(drawn(lopsided), drawn(-lopsided, inverted=True))) == [(1, 1)]
    assert pairs(needlemg.track(drawn(TRIPLE + BROAD), drawn(-TRIPLE - BROAD))) == []


def test_a_unit_may_be_absent_from_a_middle_recording_and_every_pair_has_its_difference(drawn):
    found = needlemg.track([drawn(SHARP, DOUBLE), drawn(DOUBLE), drawn(DOUBLE, SHARP)]).to_json()["units"]
    assert [unit["ids"] for unit in found] == [[1, None, 2], [2, 1, 1]]
    assert [[each["recordings"] for each in unit["pairs"]] for unit in found] == [[[1, 3]], [[1, 2], [1, 3], [2, 3]]]


def test_a_chain_of_small_changes_joins_no_unlike_units_in_any_order(drawn):
    steps = [drawn(np.cos(angle) * SHARP + np.sin(angle) * spike(4)) for angle in (0, 0.22, 0.47, 0.75)]
    for order in itertools.permutations(range(4)):
        tracking = needlemg.track([steps[at] for at in order])
        groups = [sorted(order[each.position - 1] for each in unit.occurrences) for unit in tracking.units]
        assert groups == [[0, 1, 2], [3]]  # the ends differ by 1 - cos(0.75), which is 0.27
        assert tracking.units[1].reason == "its candidate's other partners do not fit it"


def test_a_chain_that_breaks_into_two_groups_is_warned_of(drawn):
    steps = [drawn(np.cos(angle) * SHARP + np.sin(angle) * spike(4)) for angle in (0, 0.25, 0.55, 0.8)]
    tracking = needlemg.track(steps)
    assert ids(tracking) == [(1, 1, None, None), (None, None, 1, 1)]
    assert "Unit 1 of recording 1 and unit 1 of recording 3 are followed apart" in tracking.warnings[0]


def test_a_gain_is_carried_between_recordings_that_share_one_unit_only(drawn):
    series = drawn(2 * SHARP, 2 * DOUBLE), drawn(SHARP, TRIPLE), drawn(SHARP, DOUBLE, TRIPLE)
    tracking = needlemg.track(series)
    assert ids(tracking) == [(1, 1, 1), (2, None, 2), (None, 2, 3)]
    assert [each.gain for each in tracking.recordings] == pytest.approx([1, 0.5, 0.5])


def test_a_rejected_unit_is_left_out_and_named(drawn):
    both = drawn(SHARP, DOUBLE)
    edited = dataclasses.replace(both, units=(dataclasses.replace(both.units[0], flaw=REJECTED), both.units[1]))
    tracking = needlemg.track(edited, both)
    assert ids(tracking) == [(2, 2), (None, 1)]
    assert "Unit 1 was rejected" in tracking.warnings[0]


def test_a_lone_pair_among_lost_units_is_warned_of(drawn):
    tracking = needlemg.track(drawn(SHARP, DOUBLE, TRIPLE), drawn(SHARP, BROAD, spike(width_ms=2)))
    assert "Only 1 of the 3 units of recording 1 could be followed" in tracking.warnings[0]


def test_a_second_channel_tells_apart_units_that_look_alike_on_the_first(drawn):
    def wired(*on_second_uv, names="AB"):
        one = drawn(*[SHARP] * len(on_second_uv))
        units = [
            dataclasses.replace(unit, waveforms_uv=dict(zip(names, (SHARP, own), strict=True)))
            for unit, own in zip(one.units, on_second_uv, strict=True)
        ]
        return dataclasses.replace(one, units=tuple(units), channels=dict.fromkeys(names, one))

    assert ids(needlemg.track(wired(DOUBLE, TRIPLE), wired(TRIPLE, DOUBLE))) == [(1, 2), (2, 1)]
    partly = needlemg.track(wired(DOUBLE, TRIPLE), wired(TRIPLE, DOUBLE, names="AC"))
    assert (pairs(partly), "leaves out B" in partly.warnings[0]) == ([], True)
    with pytest.raises(needlemg.InputError, match="share no channel"):
        needlemg.track(wired(DOUBLE), drawn(SHARP))


def test_the_picture_overlays_a_pair_aligned_and_negative_up(drawn):
    figure = needlemg.track(drawn(SHARP), drawn(spike(3))).plot()
    [axes] = [each for each in figure.axes if each.get_label() == "tracked unit 1"]
    troughs_ms = [line.get_xdata()[np.argmin(line.get_ydata())] for line in axes.lines[:2]]
    assert troughs_ms == pytest.approx([0.25, 0.25], abs=0.02)
    assert axes.yaxis_inverted()


def test_no_label_of_the_picture_covers_a_trace_or_another_label_or_leaves_the_page(drawn):
    series = [drawn(40 * SHARP, 40 * DOUBLE, 40 * spike(width_ms=0.4 * at), name="W" * 200) for at in range(1, 9)]
    figure = needlemg.track(series).plot()
    texts = [*figure.texts, *(text for axes in figure.axes for text in axes.texts)]
    with journal_style():
        figure.draw_without_rendering()
        labels = [each.get_window_extent() for each in texts]
    assert not any(label.overlaps(axes.bbox) for label in labels for axes in figure.axes)
    assert not any(one.overlaps(other) for one, other in itertools.combinations(labels, 2))
    assert all(figure.bbox.contains(*corner) for label in labels for corner in label.corners())
