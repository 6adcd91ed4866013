"""The classes that remain, on real subjects, and what an examiner would never miss."""

import dataclasses
import functools
import re
from pathlib import Path

import pytest

import needlemg
from needlemg import analyze, diagnose, read
from needlemg.diagnosis.finding import words
from needlemg.measurement.spontaneous.rest import Discharge, Rest
from needlemg_sim import synthesize_rest


@pytest.fixture(scope="module")
def sites(data):
    @functools.cache
    def of(subject, speed=1):
        recordings = (read(path) for path in sorted(data(f"n2001/{subject}").glob("*.hea"))[:8])
        return [analyze(dataclasses.replace(each, rate_hz=speed * each.rate_hz)) for each in recordings]

    return of


@pytest.fixture(scope="module")
def quiet():
    return analyze(synthesize_rest([], seconds=2).recording, rest=True)


def with_discharge(quiet, kind, standing):
    return dataclasses.replace(quiet, rest=Rest(True, (Discharge(kind, [0.5], 1.0, 100.0, standing),)))


@pytest.mark.parametrize(
    ("remaining", "said"),
    [
        (["neurogenic"], "neurogenic"),
        (["neurogenic", "normal"], "normal or neurogenic"),
        (["neurogenic", "myopathic"], "abnormal: myopathic or neurogenic"),
        (words.LABELS, "inconclusive"),
    ],
)
def test_the_words_for_what_remains(remaining, said):
    assert words.answer(remaining) == said


def test_nothing_at_all_leaves_every_class():
    assert diagnose([]).consistent_with == ["normal", "myopathic", "neurogenic"]


def test_a_control_has_a_clinics_durations_and_nothing_is_too_many(sites):
    result = diagnose(sites("C07"))
    amplitude, duration, *others = result.normal_values
    assert (result.consistent_with, result.reference["source"]) == (["normal"], "published")
    assert 7.1 < result.added_features["simple_duration_ms_mean"] < 12.7
    assert (duration.low, duration.high, duration.outlier_limits, duration.state) == (7.1, 12.7, (4.2, 16.4), "within")
    assert {each.state for each in (amplitude, *others)} == {"within"}
    assert not duration.too_many_outliers
    assert not re.search("too many|increased|reduced", result.reason + amplitude.words + duration.words)


def test_units_of_half_the_length_look_normal_to_no_voter(sites):
    result = diagnose(sites("C07", speed=2))
    assert result.consistent_with == ["myopathic"]
    assert {vote for each in result.grounds.estimates for vote in each.votes.values()} == {"myopathic"}


@pytest.mark.parametrize(
    "measure", ["duration_ms", "thickness_ms", "spike_duration_ms", "rise_time_ms", "amplitude_uv"]
)
@pytest.mark.parametrize(("subject", "factors"), [("C07", (0.6, 0.4, 0.2)), ("A01", (1.5, 2, 3))])
def test_further_from_health_in_one_measure_is_never_more_normal(sites, measure, subject, factors):
    def changed(site, factor):
        units = [dataclasses.replace(unit, **{measure: factor * getattr(unit, measure)}) for unit in site.units]
        return dataclasses.replace(site, units=units)

    results = [diagnose([changed(site, factor) for site in sites(subject)]) for factor in factors]
    normal = [each.grounds.lead.probabilities["normal"] for each in results]
    assert normal == pytest.approx(sorted(normal, reverse=True), abs=0.003)


def test_a_mean_duration_that_a_clinic_calls_abnormal_is_never_simply_normal(sites):
    short = [
        dataclasses.replace(site, units=[dataclasses.replace(unit, duration_ms=6.9) for unit in site.units])
        for site in sites("C07")
    ]
    assert "myopathic" in diagnose(short).consistent_with


@pytest.mark.parametrize("kind", ["fibrillation", "positive_sharp_wave", "complex_repetitive", "myotonic", "myokymic"])
def test_confirmed_abnormal_activity_rules_out_normal_and_no_more(sites, quiet, kind):
    rest = with_discharge(quiet, kind, "confirmed")
    for analyses, muscle in (([*sites("C07"), rest], None), ([rest], None), ([rest], "lumbar paraspinal")):
        result = diagnose(analyses, muscle=muscle)
        assert (result.finding, result.answer) == ("inconclusive", "abnormal: myopathic or neurogenic")
        assert not (result.probabilities or {}).get("normal")
    assert diagnose([*sites("A01"), rest]).finding == "neurogenic"


@pytest.mark.parametrize(
    ("kind", "standing", "caution"),
    [
        ("fibrillation", "suggested", "not confirmed (fibrillation). If it is real"),
        ("fasciculation", "confirmed", "can be benign"),
        ("fibrillation", "rejected", ""),
        ("end_plate", "confirmed", ""),
    ],
)
def test_other_activity_at_rest_is_at_most_a_caution(sites, quiet, kind, standing, caution):
    result = diagnose([*sites("C07"), with_discharge(quiet, kind, standing)])
    assert (result.finding, bool(result.caution)) == ("normal", bool(caution))
    assert caution in result.caution


@pytest.mark.parametrize(
    ("muscle", "source"),
    [
        ("Left biceps (long head)", "published"),
        ("FDI", "published"),
        ("anterior tibial", "published"),
        ("tibialis posterior", "limb"),
        ("biceps femoris", "limb"),
        ("m. peroneus longus", "limb"),
    ],
)
def test_any_limb_muscle_gets_an_answer_that_says_what_it_was_judged_against(sites, muscle, source):
    for subject, label in (("C07", "normal"), ("A01", "neurogenic")):
        result = diagnose(sites(subject), muscle=muscle)
        assert result.reference["source"] == source
        assert label in result.consistent_with
        assert len(result.consistent_with) < 3


def test_rougher_normal_values_and_old_age_give_a_wider_answer(sites):
    assert diagnose(sites("A01")).consistent_with == ["neurogenic"]
    assert set(diagnose(sites("A01"), muscle="soleus").consistent_with) == {"normal", "neurogenic"}
    young, old = (diagnose(sites("A01"), age=age) for age in (25, 85))
    assert old.probabilities["normal"] > young.probabilities["normal"]
    assert old.normal_values[1].high > young.normal_values[1].high == 12.7
    assert "age of 85" in old.reference["words"]


@pytest.mark.parametrize(
    ("named", "why"),
    [
        ({"muscle": "orbicularis oris"}, "unlike"),
        ({"muscle": "L5 paraspinals"}, "unlike"),
        ({"muscle": "bicpes"}, "not know"),
        ({"age": 9}, "child"),
    ],
)
def test_a_child_or_a_muscle_unlike_a_limbs_gets_no_finding(sites, named, why):
    result = diagnose(sites("C07"), **named)
    assert (len(result.consistent_with), result.known_muscle, result.normal_values) == (3, False, ())
    assert why in result.reason


def test_units_measured_by_a_papers_rule_keep_their_values_and_get_the_same_finding(sites):
    papers = [site.by_rule("1995") for site in sites("A01")]
    result, clinical = diagnose(papers), diagnose(sites("A01"))
    assert result.probabilities == pytest.approx(clinical.probabilities)
    assert result.features["duration_ms_mean"] > 1.15 * clinical.features["duration_ms_mean"]
    assert (result.duration_rule, "by the 1995 duration rule" in " ".join(result.warnings)) == ("1995", True)


def test_every_abstention_is_made_in_the_one_module_that_lists_them():
    sources = Path(needlemg.__file__).parent.rglob("*.py")
    assert [path.name for path in sources if "Abstention(" in path.read_text("utf-8")] == ["abstentions.py"]
