"""The default method's accuracy floors, and what must never become a unit."""

import numpy as np
import pytest
from bench import cases, planted, real_signals
from scipy import stats

from needlemg import Recording, analyze, read
from needlemg.sorting.agreement import Agreement, compare
from needlemg.sorting.methods import METHODS
from needlemg_sim import synthesize
from not_emg import NOT_EMG, mains_spikes


def accuracy(emg, samples_uv):
    return cases.agreement(cases.truth_of(emg), "pursuit", Recording(samples_uv, 20_000)).accuracy


def test_accuracy_is_counted_as_defined():
    reference = {1: np.arange(10) / 10, 2: np.arange(4) / 4 + 0.03}
    other = {7: np.array([0.003, 0.1034, 0.2026, 0.303, 0.4045, 0.55]), 8: np.array([0.915]), 9: reference[2] + 0.006}
    agreement = compare(reference, other)
    assert agreement.counts == (4, 6 + 4, 2 + 1 + 4)
    assert agreement.accuracy == 4 / 21
    assert (agreement.pairs[0].other, agreement.pairs[0].offset_ms) == (7, pytest.approx(3))


def test_a_firing_or_a_unit_is_never_paired_twice():
    assert compare({1: np.array([1.0])}, {1: np.array([1.0, 1.0002]), 2: np.array([1.0])}).counts == (1, 0, 2)


@pytest.mark.parametrize("variant", cases.R00108_VARIANTS)
def test_r00108_however_it_is_altered(data, variant):
    recording, truth = cases.r00108(data("r00108").parent, variant)
    assert sum(map(len, truth.values())) == 659
    agreement = cases.agreement(truth, "pursuit", recording)
    assert agreement.accuracy >= (0.985 if variant == "as recorded" else 0.95)
    assert agreement.units_reaching(0.8) == 8


def test_synthetic_units_are_found_and_measured():
    scores = cases.score_synthetic([cases.synthetic(seed) for seed in range(500, 515)], "pursuit")
    assert scores["accuracy"] >= 0.92
    assert scores["found"] >= 0.95
    assert scores["amplitude_error"] <= 0.05
    assert scores["duration_error"] <= 0.10


def test_two_real_recordings_added_together_keep_their_units(data):
    sums = [cases.added(each) for each in cases.n2001_pairs(data("n2001").parent, 8)]
    found = [(pair, analysis) for agreement, analysis in sums for pair in agreement.pairs]
    assert Agreement(tuple(pair for pair, _ in found)).accuracy >= 0.8
    estimates = [(pair.accuracy, own.units[pair.other - 1].estimated_accuracy) for pair, own in found if pair.other]
    assert stats.spearmanr(*np.array(estimates, float).T, nan_policy="omit").statistic > 0.5


def test_the_two_faint_units_of_r00108_are_found_and_not_counted(data):
    analysis = analyze(read(data("r00108/R00108.hea")))
    assert min(cases.faint_units(data("r00108").parent, analysis.firings_s)) >= 0.85
    assert len(analysis.units) == 10
    *near, _, faintest = (unit.estimated_accuracy for unit in analysis.units)
    assert min(near[:8]) > 0.9 > faintest
    assert [unit.distant for unit in analysis.units] == [False] * 8 + [True] * 2
    assert {unit.grade for unit in analysis.units[8:]} == {"poor"}


@pytest.mark.parametrize("variant", ["reversed", "slowed", "hum and wander"])
def test_the_faint_units_hold_under_a_harmless_change(data, variant):
    recording, _ = cases.r00108(data("r00108").parent, variant)
    found = cases.as_recorded(analyze(recording).firings_s, variant, recording)
    assert min(cases.faint_units(data("r00108").parent, found)) >= 0.85


def test_a_unit_that_fires_only_briefly_beside_a_larger_one_is_found():
    steady = synthesize(seconds=10, units=3, distant_units=0, seed=101)
    brief = synthesize("myopathic", seconds=10, units=1, distant_units=0, noise_uv=0, mains_uv=0, seed=4)
    train_s = brief.units[0].firings_s
    start, end = np.rint(10_000 * (train_s[[40, 48]] + train_s[[41, 49]])).astype(int)
    samples_uv = steady.recording.samples_uv.copy()
    samples_uv[start:end] += brief.recording.samples_uv[start:end]
    found = analyze(Recording(samples_uv, 20_000)).firings_s
    assert compare({1: train_s[41:49]}, found).pairs[0].accuracy > 0.8


@pytest.mark.parametrize("pattern", ["doublets", "irregular"])
def test_a_real_potential_that_fires_in_doublets_or_irregularly_is_one_unit(data, pattern):
    folder = data("n2001").parent
    donor = planted.Donor("A03", analyze(read(min(folder.glob("n2001/A03/*.hea")))).units[0].waveform_uv)
    trials = [planted.trial(folder, [donor], pattern, seed) for seed in (0, 2, 5, 14)]
    assert min(each.accuracy for each in trials) >= 0.95


def test_a_real_signal_with_its_phases_scrambled_has_no_units(data):
    assert [real_signals.units_when_scrambled(path) for path in sorted(data("n2001").glob("M*/*.hea"))[::25]] == [0] * 3


@pytest.mark.parametrize("variant", real_signals.DIAPHRAGM_VARIANTS[:3])
def test_both_marked_units_of_a_breathing_diaphragm_are_followed(data, variant):
    largest, second = real_signals.diaphragm(data("diaphragm").parent, variant)
    assert largest >= 0.95
    assert second >= 0.7


def test_a_microvolt_of_noise_leaves_real_units_as_they_were(data):
    moves_ms = np.concatenate(
        [real_signals.after_noise(path) for path in sorted(data("n2001").glob("[ACM]*/*.hea"))[::20]]
    )
    assert len(moves_ms) > 25
    assert np.mean(moves_ms <= 1) >= 0.85


def test_a_repeated_recording_has_the_near_units_of_its_first_stretch_and_few_more(data):
    short = read(min(data("n2001/C01").glob("*.hea")))
    once, repeated = (analyze(Recording(np.tile(short.samples_uv, count), short.rate_hz)).units for count in (1, 16))
    assert sum(not unit.distant for unit in repeated) == sum(not unit.distant for unit in once)
    assert len(once) - 1 <= len(repeated) <= len(once) + 2


@pytest.mark.parametrize("subject", ["M03", "M05"])
def test_like_units_of_a_myopathy_are_not_run_together_from_block_to_block(data, subject):
    short = read(min(data(f"n2001/{subject}").glob("*.hea")))
    counted = [unit for unit in analyze(short).units if not unit.flaw]
    repeated = {unit.id: (short.seconds * np.arange(5)[:, None] + unit.firings_s).ravel() for unit in counted}
    found = analyze(Recording(np.tile(short.samples_uv, 5), short.rate_hz)).firings_s
    assert len(counted) >= 3
    assert min(pair.accuracy for pair in compare(repeated, found).pairs[: len(counted)]) > 0.9


def test_needle_drift_does_not_split_a_unit(emg):
    assert accuracy(emg, emg.recording.samples_uv * np.linspace(0.7, 1.3, 80_000)) > 0.95


def test_units_keep_their_identity_through_a_long_recording():
    emg = synthesize("myopathic", seconds=40, units=4, seed=7)
    assert accuracy(emg, emg.recording.samples_uv) > 0.97


def test_a_late_satellite_belongs_to_its_potential(emg):
    samples_uv = emg.recording.samples_uv.copy()
    for at in np.rint(emg.units[0].firings_s[:-1] * 20_000 + 300).astype(int):
        samples_uv[at : at + 20] += 90 * np.sin(np.arange(20) * np.pi / 10)
    assert accuracy(emg, samples_uv) > 0.97


@pytest.mark.parametrize("name", NOT_EMG)
def test_what_is_not_emg_never_becomes_a_unit(name):
    analysis = analyze(Recording(NOT_EMG[name], 20_000))
    assert analysis.units == ()
    assert analysis.warnings


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", ["flat", "all lost", "one sample", "noise", "pure hum"])
def test_no_method_crashes_on_a_signal_with_no_units(name, method):
    assert analyze(Recording(NOT_EMG[name], 20_000), method).to_json()["units"] == []


@pytest.mark.parametrize("hz", [50, 59.95, 100])
def test_units_are_found_among_mains_spikes(emg, hz):
    assert accuracy(emg, emg.recording.samples_uv + mains_spikes(hz, 80_000)) > 0.9


def test_too_much_effort_is_said():
    analysis = analyze(synthesize("normal", seconds=2, effort=1, units=70, seed=1).recording)
    assert not analysis.decomposable
    assert "effort is too high" in " ".join(analysis.warnings)


def test_the_same_input_gives_the_same_result(emg):
    analysis = analyze(emg.recording)
    assert analysis.to_json() == analyze(synthesize("normal", seconds=4, units=3, seed=101).recording).to_json()
    assert 0.8 < analysis.explained < 1


def test_the_synthetic_patterns_differ_as_disease_does():
    means = {}
    for pattern in ("myopathic", "normal", "neurogenic"):
        units = synthesize(pattern, seconds=0.5, units=15, distant_units=0).units
        means[pattern] = np.mean([np.abs(unit.template_uv).sum() for unit in units])
    assert 1.3 * means["myopathic"] < means["normal"] < means["neurogenic"] / 1.3


def test_synthetic_truth_accounts_for_the_signal_and_effort_recruits():
    emg = synthesize(seconds=2, units=2, distant_units=0, noise_uv=0, mains_uv=0)
    rebuilt = np.zeros(40_000)
    for unit in emg.units:
        for at_s in unit.firings_s:
            rebuilt += np.interp(np.arange(40_000), at_s * 20_000 + np.arange(-512, 513), unit.template_uv, 0, 0)
    assert (rebuilt - emg.recording.samples_uv)[1000:-1000].std() < 0.1 * rebuilt.std()
    assert len(synthesize(seconds=0.2, effort=0.3).units) > len(synthesize(seconds=0.2, effort=0.1).units)


def test_no_unit_fires_twice_at_one_instant(data):
    units = analyze(read(data("n2001/A03/N2001A03BB69.hea"))).units
    assert min(np.diff(unit.firings_s).min() for unit in units) > 0
