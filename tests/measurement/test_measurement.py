"""Parameters on waveforms worked out by hand, and features against the papers' table."""

import dataclasses

import numpy as np
import pytest

import needlemg
from needlemg.analysis.one_channel import measure_units
from needlemg.conditioning import condition
from needlemg.diagnosis.finding.pooling import counted, pool
from needlemg.measurement import averaging, cursors, firing
from needlemg.measurement.features import features
from needlemg.measurement.parameters import measure

# Pattichis et al. 1995, Table I, by column: ms, ms, mV, mV ms, mV ms, phases, turns
TABLE_I = [
    [13, 11.3, 9.9, 8.8, 9.4, 6.3, 8.6, 7.2, 9.1, 6.8, 7.8, 8.9, 10.2, 14.7, 5.2, 4.7, 9.6, 6.4, 14.2, 8.9],
    [9.51, 8.96, 2.56, 7.16, 3.34, 6.3, 3.23, 2.85, 3.51, 2.98, 4.44, 5.05,
     2.35, 12.96, 5.28, 3.55, 2.68, 4.83, 10.11, 4.63],
    [.68, .33, .41, .36, .51, .07, .35, 1.2, .15, 1.07, .12, .68, 1.27, .31, .32, .5, .3, .1, .6, .92],
    [.48, .37, .41, .37, .65, .11, .44, .57, .24, .56, .21, .48, .69, .32, .23, .18, .38, .12, .69, .44],
    [.36, .29, .2, .28, .42, .11, .28, .41, .14, .42, .12, .29, .46, .27, .23, .11, .16, .09, .47, .3],
    [4, 2, 3, 2, 3, 2, 3, 5, 3, 4, 2, 2, 5, 2, 2, 2, 3, 2, 2, 3],
    [5, 2, 3, 2, 3, 2, 3, 5, 3, 5, 2, 2, 5, 3, 2, 4, 3, 2, 5, 5],
]  # fmt: skip


def drawn(*corners):
    """Straight lines through (ms, µV), in 25 ms at 20 kHz."""
    return np.interp(np.arange(501) / 20, *zip(*corners, strict=True))


TRIPHASIC = drawn((8, 0), (10, 100), (10.5, 0), (11, -300), (12, 0), (13, 60), (16, 0))


def test_features_reproduce_table_one_of_the_1995_paper():
    means_and_deviations = [9.05, 2.72, 5.31, 2.97, 0.51, 0.36, 0.40, 0.18, 0.27, 0.12, 2.80, 1.01, 3.30, 1.26]
    assert features(np.array(TABLE_I).T) == pytest.approx(means_and_deviations, abs=0.0051)


def test_a_triphasic_potential():
    assert dataclasses.asdict(measure(TRIPHASIC, 160, 320)) == pytest.approx(
        {
            "duration_ms": 8,
            "spike_duration_ms": 3,
            "amplitude_uv": 400,
            "area_uv_ms": 125 + 225 + 120,
            "spike_area_uv_ms": 25 + 225 + 30,
            "phases": 3,
            "turns": 3,
            "rise_time_ms": 1,
            "initial_duration_ms": 2,
            "thickness_ms": 470 / 400,
            "size_index": 2 * np.log10(0.4) + 470 / 400,
        }
    )


@pytest.mark.parametrize(
    ("corners", "phases", "turns"),
    [
        ([(9, 100), (10, -100)], 2, 2),
        ([(9, 100), (10, -100), (11, 20)], 2, 2),  # a crossing under 25 µV is no phase
        ([(9, 100), (10, -200), (10.5, -170), (11, -220)], 2, 4),  # a notch of 30 µV is two turns
        ([(9, 100), (10, -200), (10.5, -180), (11, -220)], 2, 2),  # and one of 20 µV is none
        ([(9, 50), (10, -50), (11, 50), (12, -50), (13, 50)], 5, 5),
        ([(10, -80)], 1, 1),
    ],
)
def test_phases_and_turns_need_25_microvolts(corners, phases, turns):
    found = measure(drawn((8, 0), *corners, (15, 0)), 160, 300)
    assert (found.phases, found.turns) == (phases, turns)


def test_the_two_papers_place_the_cursors_differently():
    assert cursors.by_1995(TRIPHASIC) == (164, 310)  # 10 µV at 8.2 and 15.5 ms
    assert cursors.by_1999(TRIPHASIC) == (160, 320)  # the baseline itself
    satellite = TRIPHASIC + drawn((20, 0), (20.5, -50), (21, 0))
    assert cursors.by_1995(satellite) == (164, 310)
    assert cursors.by_1999(satellite) == (160, 420)


def test_the_published_average_leaves_out_a_superposition_and_the_baseline():
    samples_uv = np.full(20_000, 35.0)
    train = np.arange(1000, 19_000, 2000)
    for at in train:
        samples_uv[at - 250 : at + 251] += TRIPHASIC
    samples_uv[3100:3130] += 500
    (average,) = averaging.published(samples_uv, np.ones(20_000, bool), [train.astype(float)])
    np.testing.assert_allclose(average.waveform_uv, TRIPHASIC, atol=0.1)


def test_our_average_subtracts_a_unit_that_overlaps_most_firings():
    samples_uv = np.zeros(130_000)
    first = np.arange(1000, 121_000, 2000)
    second = np.where(np.arange(60) % 5 < 3, first + np.random.default_rng(0).integers(-150, 150, 60), first + 1000)
    for train, scale in ((first, 0.3), (second, 3)):
        for at in train:
            samples_uv[at - 250 : at + 251] += scale * TRIPHASIC
    small, _ = averaging.peeled(samples_uv, np.ones(130_000, bool), [first.astype(float), second.astype(float)])
    np.testing.assert_allclose(small.waveform_uv[190:691], 0.3 * TRIPHASIC, atol=6)


def test_the_firing_rate_ignores_misses_and_pauses():
    firings_s = np.delete(np.cumsum(np.tile([0.09, 0.11], 30)), [4, 5, 20, 21, 22, 23, 24, 25])
    assert firing.rate(firings_s) == pytest.approx((10, 0.1), rel=0.02)
    assert firing.refractory_violations(np.array([0, 0.1, 0.105, 0.2, 0.3])) == 0.25


def test_an_unstable_potential_has_more_jiggle():
    random = np.random.default_rng(0)
    jiggles = []
    for jitter_ms in (0, 0.15):
        samples_uv = random.normal(0, 3, 100_000)
        for at in np.cumsum(random.integers(1700, 2100, 48)):
            late = 13.5 + random.normal(0, jitter_ms)
            samples_uv[at : at + 501] += TRIPHASIC + drawn((late - 0.6, 0), (late, -120), (late + 0.6, 0))
        (unit,) = needlemg.analyze(needlemg.Recording(samples_uv, 20_000)).units
        jiggles.append(unit.jiggle)
    assert jiggles[0] < 0.01 < 0.03 < jiggles[1]


def test_a_unit_seen_at_two_sites_counts_once(emg, myopathic_sites):
    samples_uv = emg.recording.samples_uv
    parts = (samples_uv[:40_000], 0.92 * samples_uv[40_000:], myopathic_sites[0].samples_uv)
    analyses = [needlemg.analyze(needlemg.Recording(part, 20_000)) for part in parts]
    entries = pool(analyses)
    assert [entry.excluded[:12] for entry in entries if entry.site == 1] == ["same as unit"] * 3 + ["distant"]
    assert len(counted(entries)) == 3 + len(counted(pool(analyses[2:])))


def voluntary(train):
    """Return a regular train with each firing moved by up to 15 ms, so that it is no fibrillation."""
    return train + np.random.default_rng(0).integers(-300, 300, len(train))


def test_a_busy_baseline_does_not_lengthen_a_large_potential():
    potential_uv = np.interp(np.arange(241), [0, 80, 100, 130, 240], [0, 900, -2000, 600, 0])  # 12 ms
    random = np.random.default_rng(3)
    durations_ms = []
    for _ in range(10):
        background = np.convolve(random.normal(size=200_000), np.hanning(80), "same")
        samples_uv = 120 * background / background.std()
        train = voluntary(np.arange(2000, 198_000, 2500))
        samples_uv[train[:, None] + np.arange(-100, 141)] += potential_uv
        signal = condition(needlemg.Recording(samples_uv, 20_000, polarity="true"))
        (unit,) = measure_units(signal, [train.astype(float)], "pursuit", "1995")
        assert unit.grade == "fair"
        durations_ms.append(unit.duration_ms)
    assert np.mean(durations_ms) == pytest.approx(12, abs=1)


def test_the_cursors_of_r00108_stay_out_of_its_background(data):
    units = needlemg.analyze(needlemg.read(data("r00108/R00108.hea"))).units
    assert all(0 < unit.cursors[0] < unit.cursors[1] < len(unit.waveform_uv) - 1 for unit in units)
    assert 8 < np.median([unit.duration_ms for unit in units]) < 20  # a normal biceps


def test_noise_does_not_lengthen_a_potential():
    samples_uv = np.zeros(100_000)
    train = np.arange(1000, 99_000, 2500)
    samples_uv[train[:, None] + np.arange(-250, 251)] += drawn((5, 0), (10, 30), (11, -200), (12, 30), (20, 0))
    durations_ms = []
    for noise_uv in (1, 15):
        noisy = [samples_uv + np.random.default_rng(seed).normal(0, noise_uv, 100_000) for seed in range(8)]
        signals = [condition(needlemg.Recording(each, 20_000, polarity="true")) for each in noisy]
        durations_ms += [
            np.mean([measure_units(each, [1.0 * train], "pursuit", "1995")[0].duration_ms for each in signals])
        ]
    assert durations_ms == pytest.approx([10.7, 10.7], abs=0.6)  # 10 µV at 6.67 and 17.33 ms


@pytest.mark.parametrize(("rise_ms", "grade"), [(0.5, "good"), (2, "fair")])
def test_a_distant_unit_is_not_graded_good(rise_ms, grade):
    samples_uv = np.random.default_rng(0).normal(0, 2, 100_000)
    train = voluntary(np.arange(1000, 99_000, 2500))
    samples_uv[train[:, None] + np.arange(-250, 251)] += drawn((8, 0), (12 - rise_ms, 150), (12, -300), (15, 0))
    signal = condition(needlemg.Recording(samples_uv, 20_000, polarity="true"))
    assert measure_units(signal, [1.0 * train], "pursuit", "1995")[0].grade == grade


def clinical_ms(waveform_uv):
    onset, end = cursors.place("clinical", waveform_uv, None)
    return (onset - len(waveform_uv) // 2) / 20, (end - len(waveform_uv) // 2) / 20


def averaged(*corners):
    """Over 44 ms, through these (ms, µV)."""
    return np.interp(np.arange(-440, 441) / 20, *np.transpose([(-22, 0), *corners, (22, 0)]))


CORNERS = [(-5, 0), (-1, 60), (0, -200), (2, 50), (5, 0)]


@pytest.mark.parametrize("gain", [0.3, 1, 5])
def test_the_clinical_cursors_stand_where_a_drawn_potential_leaves_the_baseline_whatever_its_size(gain):
    assert clinical_ms(gain * averaged(*CORNERS)) == pytest.approx((-5, 5), abs=0.7)


def test_the_clinical_rule_leaves_out_a_slow_afterwave_a_far_satellite_and_noise():
    afterwave = averaged(*CORNERS[:-1], (5, 14), (20, 0))
    satellite = averaged(*CORNERS, (14, 0), (14.4, -60), (14.8, 0))
    noisy = averaged(*CORNERS) + np.random.default_rng(0).normal(0, 4, 881)
    for waveform_uv in (afterwave, satellite, noisy):
        assert clinical_ms(waveform_uv) == pytest.approx((-5, 5), abs=1)
    assert clinical_ms(averaged(*CORNERS, (6, 0), (7, -60), (8, 0)))[1] == pytest.approx(8, abs=0.7)


def test_a_busy_baseline_gives_a_healthy_biceps_a_clinics_duration(data):
    units = needlemg.analyze(needlemg.read(data("r00108/R00108.hea"))).units
    assert 8 < np.mean([unit.duration_ms for unit in units]) < 16
