"""Probabilities from repeated observations, and the figures that judge them."""

import numpy as np
import pytest
from scipy.special import softmax

from needlemg.diagnosis.finding.evidence import Evidence
from needlemg.diagnosis.models.conformal import Cutoffs
from needlemg.diagnosis.models.novelty import Novelty
from needlemg.diagnosis.reference.values import DENSE, PATTERN_MEASURES
from needlemg.diagnosis.training import metrics
from needlemg.diagnosis.training.cohort import Example
from needlemg.diagnosis.training.fitting import fit_model
from needlemg.diagnosis.training.held_out import MISSES

LABELS = list(MISSES)
MEANS = np.pad([[0, 0, 0], [-2, 0, 1], [2, 1, 0]], ((0, 0), (0, len(PATTERN_MEASURES) - 3)))


def examples(count, seed, signal=1):
    """Each has its own offset from its class's mean, and one to eight noisy observations."""
    random, made = np.random.default_rng(seed), []
    for at in range(count):
        shape = (1 + at % 8, MEANS.shape[1])
        rows = signal * MEANS[at % 3] + random.normal(size=shape[1]) + random.normal(0, 1.5, shape)
        evidence = Evidence([], "strong", [None] * len(rows), 0, {DENSE: (rows, np.ones(len(rows)))})
        made.append(Example(str(at), LABELS[at % 3], "", None, evidence, []))
    return made


def trained(known):
    with pytest.MonkeyPatch.context() as patched:
        patched.setattr("needlemg.diagnosis.training.fitting.Cloud.fit", lambda _: None)
        return fit_model(known).classifier.classifiers[0]


def chances(classifier, unseen):
    return np.array([softmax(classifier.odds.of(*each.evidence.observations[DENSE])) for each in unseen])


@pytest.fixture(scope="module")
def classifier():
    return trained(examples(450, 0))


@pytest.fixture(scope="module")
def unseen(classifier):
    return chances(classifier, examples(1500, 1)), np.arange(1500) % 3


def test_probabilities_come_true_as_often_as_they_say(unseen):
    found, labels = unseen
    for sure in (found.max(axis=1) > 0.75, found.max(axis=1) < 0.55):
        assert (found.argmax(axis=1) == labels)[sure].mean() == pytest.approx(found.max(axis=1)[sure].mean(), abs=0.07)


def test_each_class_remains_for_as_many_of_its_new_cases_as_was_promised(classifier, unseen):
    found, labels = unseen
    remaining = np.array([classifier.cutoffs.remaining(each) for each in found])
    for at, label in enumerate(LABELS):
        assert remaining[labels == at, at].mean() > 1 - MISSES[label] - 0.03
    assert (remaining == [True, False, False]).all(axis=1)[labels > 0].mean() < 0.03
    assert (remaining.sum(axis=1) < 3).mean() > 0.7


def test_cutoffs_by_hand():
    cutoffs = Cutoffs(np.array([0.25, 0.25, 0.5]), np.array([0.85, 0, 0]))
    remaining = [
        cutoffs.remaining(np.array(each)).tolist() for each in ([0.9, 0.05, 0.05], [0.8, 0.05, 0.15], [0.2, 0.6, 0.2])
    ]
    assert remaining == [[True, False, False], [True, False, True], [True, True, False]]


def test_noise_teaches_it_no_confidence():
    unsure = trained(examples(90, 0, signal=0))
    found = chances(unsure, examples(50, 1, signal=0))
    assert found.max() < 0.6
    assert all(unsure.cutoffs.remaining(each).sum() > 1 for each in found)


def test_beyond_the_healthy_range_no_measure_ever_makes_a_case_more_normal(classifier):
    healthy = classifier.odds.healthy
    for start in np.random.default_rng(0).normal(0, 2, (10, MEANS.shape[1])):
        for measure in range(4):
            for edge, side in ((healthy.lows, -1), (healthy.highs, 1)):
                way = np.tile(start, (8, 1))
                way[:, measure] = edge[measure] + side * np.arange(8)
                normal = [softmax(classifier.odds.of(row[None], np.ones(1)))[0] for row in way]
                assert np.diff(normal).max() < 1e-9


def test_an_unseen_combination_of_ordinary_values_is_strange():
    rows = np.random.default_rng(0).normal(size=(200, 1)) + np.random.default_rng(1).normal(0, 0.1, (200, 2))
    novelty = Novelty.fit(rows, np.arange(200) % 2)
    assert novelty.score(np.array([1.5, 1.5])) < 1 < novelty.score(np.array([1.5, -1.5]))


def test_shares_and_balanced_accuracy_by_hand():
    labels = ["normal"] * 4 + ["myopathic"] * 2
    answers = ["normal", "normal", "normal", "inconclusive", "normal", "myopathic"]
    found = metrics.by_subject(labels, list("aabbcd"), answers)
    assert found["balanced_accuracy"] == (3 / 4 + 1 / 2) / 2
    assert found["shares"] == {
        "correct": 0.6667,
        "inconclusive": 0.1667,
        "wrong": 0.1667,
        "patients_called_normal": 0.5,
    }


def test_more_muscles_of_the_same_subjects_do_not_narrow_an_interval():
    labels, answers = ["normal", "myopathic"] * 10, ["normal"] * 14 + ["myopathic"] * 6
    once, often = (metrics.by_subject(labels * n, list(map(str, range(20))) * n, answers * n) for n in (1, 4))
    assert once["intervals"] == often["intervals"]
