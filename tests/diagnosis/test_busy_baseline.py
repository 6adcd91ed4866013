"""A wavy baseline never makes a patient normal, and the words for a moderate effort agree with its numbers."""

import dataclasses

import numpy as np
import pytest
from scipy.signal import butter, sosfilt

from needlemg import analyze, diagnose, read
from needlemg.diagnosis.finding.abstentions import about_outvoted_normal
from needlemg.diagnosis.finding.answer import Abstention, Answer, Estimate
from needlemg.diagnosis.finding.caveats import _about_answer
from needlemg.diagnosis.finding.comparison import Measurement
from needlemg.diagnosis.finding.evidence import gather
from needlemg.diagnosis.finding.explanation import explain_likelier_ruled_out
from needlemg.diagnosis.finding.words import VOTERS
from needlemg.diagnosis.reference.choice import choose
from needlemg.diagnosis.reference.values import SPARSE


def with_slow_waves(recording, random):
    band = butter(2, (5, 80), "band", fs=recording.rate_hz, output="sos")
    waves = sosfilt(band, random.normal(size=len(recording.samples_uv)))
    return dataclasses.replace(recording, samples_uv=recording.samples_uv + 60 * waves / waves.std())


@pytest.mark.parametrize(
    ("subject", "sites", "disease", "reason"),
    [
        ("A01", 6, "neurogenic", "The baseline is too busy"),
        ("M03", 10, "myopathic", "The baseline is too busy"),
        ("M06", 4, "myopathic", "Slow waves fill the baseline"),
    ],
)
def test_slow_waves_do_not_rule_out_a_patients_disease(data, subject, sites, disease, reason):
    random, paths = np.random.default_rng(0), sorted(data(f"n2001/{subject}").glob("*.hea"))[:sites]
    found = diagnose([analyze(with_slow_waves(read(path), random)) for path in paths])
    assert disease in found.consistent_with
    assert found.reason.startswith(reason)
    assert found.next_step.startswith("Steady the needle")


def test_a_healthy_muscle_at_moderate_effort_is_still_normal_when_its_units_are(data):
    found = diagnose([analyze(read(path)) for path in sorted(data("n2001/moderate").glob("*C02*.hea"))])
    assert (found.effort, found.finding) == ("moderate", "normal")


def normal_with(*votes):
    lead = Estimate(SPARSE, 0.6, {}, dict(zip(VOTERS, votes, strict=True)), np.zeros(1))
    return Answer(classes=frozenset({"normal"}), estimates=[lead])


@pytest.mark.parametrize(("last", "left"), [("neurogenic", [("neurogenic",)]), ("normal", [])])
def test_normal_does_not_stand_alone_against_every_voter(last, left):
    assert [each.leaves for each in about_outvoted_normal(normal_with("neurogenic", "neurogenic", last))] == left


def test_the_voters_that_disagree_share_one_warning():
    answer, norms = normal_with("neurogenic", "myopathic", "normal"), choose("biceps brachii", 30, (), ())
    assert list(_about_answer(answer, gather([]), norms, 30)) == [
        "The vote is not unanimous: WISARD says neurogenic and Kohonen map says myopathic."
    ]


@pytest.mark.parametrize(("turns_per_s", "borderline"), [(79, False), (112, True)])
def test_a_pattern_far_below_a_lopsided_range_is_not_borderline(turns_per_s, borderline):
    assert Measurement("turns_per_s", turns_per_s, 122, 586).borderline == borderline


def test_the_reason_says_why_a_class_remains_when_a_likelier_one_is_ruled_out():
    answer = Answer({"normal": 0.13, "myopathic": 0.71, "neurogenic": 0.16}, frozenset({"myopathic"}))
    assert not explain_likelier_ruled_out(answer)
    widened = answer.widened([Abstention("", "", ("normal",))])
    assert explain_likelier_ruled_out(widened).startswith("That is why normal remains, although neurogenic")
    by_cutoffs = dataclasses.replace(widened, abstention=None)
    assert explain_likelier_ruled_out(by_cutoffs).startswith("Each class has its own cut-off, so normal remains")
