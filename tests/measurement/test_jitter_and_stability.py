"""What changes from one discharge to the next: jitter, blocking and instability."""

import dataclasses

import numpy as np
import pytest
from bench import jitter

from needlemg import Recording, analyze, diagnose
from needlemg.diagnosis.finding.jitter_study import LIMITS, JitterStudy, jitter_study
from needlemg.diagnosis.training.alterations import altered, drifting, with_noise
from needlemg.measurement.jitter import FibrePair
from needlemg.measurement.parameters import measure
from needlemg.recording import STEP_NOTE
from needlemg_sim.synthesis.junctions import synthesize_pairs
from needlemg_sim.synthesis.patients import site_of


@pytest.mark.parametrize("jitter_us", [20, 50, 80, 100])
def test_jitter_and_blocking_through_the_board(jitter_us):
    truth, (pair,) = jitter.measured(jitter_us, 1)
    assert pair.jitter_us == pytest.approx(truth.jitter_us, abs=3)
    assert pair.blocking == pytest.approx(truth.blocking, abs=0.06)
    assert pair.interval_ms == pytest.approx(truth.interval_ms, abs=0.05)


@pytest.mark.parametrize(
    "options", [{"jitters_us": [0]}, {"seconds": 3}, *({"noise_uv": 60, "seed": seed} for seed in range(4))]
)
def test_a_split_fibre_a_short_run_and_a_noisy_pair_are_rejected(options):
    recording, _ = synthesize_pairs(**{"jitters_us": [25], "seed": 1, **options})
    assert [pair for unit in analyze(recording).units for pair in unit.pairs] == []


@pytest.mark.parametrize(
    ("jitters_us", "verdict"),
    [
        ([20] * 18 + [50] * 2, "normal"),
        ([20] * 17 + [50] * 3, "increased"),
        ([35] * 20, "increased"),
        ([35] * 10, "too few pairs"),
        ([50] * 3, "increased"),
    ],
)
def test_a_study_against_the_published_limits(jitters_us, verdict):
    pairs = tuple(FibrePair(each, 1, 60, 0, 0, 1) for each in jitters_us)
    assert JitterStudy(pairs, LIMITS["orbicularis oculi"]).verdict == verdict


def test_a_failing_junction_is_seen_judged_only_where_limits_exist_and_changes_no_finding(myopathic_sites):
    def sites(pattern):
        recordings = (site_of(pattern, 0, site, "jitter", 10) for site in range(3))
        return [analyze(dataclasses.replace(each, notes={STEP_NOTE: "jitter"})) for each in recordings]

    failing = sites("myasthenic")
    assert jitter_study(failing, "frontalis", 40).verdict == "increased"
    assert jitter_study(failing, "biceps", 40).verdict == jitter_study(failing, "frontalis", 9).verdict == "not judged"
    assert jitter_study(sites("normal"), "frontalis", 40).mean_us < 28
    usual = [analyze(each) for each in myopathic_sites]
    assert diagnose([*usual, *failing]).probabilities == diagnose(usual).probabilities


def test_instability_is_the_muscles_and_not_the_noises_or_the_needles():
    def of(recording):
        return analyze(recording).units[0].instability

    steady, _ = synthesize_pairs([10], seed=2)
    unsteady = of(synthesize_pairs([80], seed=2)[0])
    assert unsteady > 4 * of(steady)
    for change in (with_noise(10), drifting(3)):
        assert of(altered(steady, change)) < unsteady / 3


def test_a_clinic_counts_the_small_phases_of_a_small_potential():
    waveform_uv = np.zeros(881)
    waveform_uv[400:520] = np.sin(np.arange(120) * np.pi / 40) * np.repeat([20, 100, 20], 40)
    assert (measure(waveform_uv, 390, 530).phases, measure(waveform_uv, 390, 530, clinical=True).phases) == (1, 3)
    assert measure(10 * waveform_uv, 390, 530, clinical=True).phases == 3


def test_a_brief_contraction_and_a_sine_are_not_rest(emg):
    sine_uv = 1000 * np.sin(2 * np.pi * 213 * np.arange(60_000) / 20_000)
    for samples_uv in (emg.recording.samples_uv[:16_000], sine_uv):
        assert analyze(Recording(samples_uv, 20_000)).effort == "unknown"
