"""The quantiles of a muscle's units, and what the classifier makes of them."""

import dataclasses

import numpy as np
import pytest
from scipy.special import softmax

import needlemg
from needlemg.diagnosis.finding.evidence import UNIT_MEASURES, Evidence, gather, logarithm, logarithms, natural
from needlemg.diagnosis.finding.quantiles import QUANTILES, means_and_quantiles, measure_of, observed_quantiles
from needlemg.diagnosis.finding.words import LABELS
from needlemg.diagnosis.reference.values import UNITS
from needlemg.diagnosis.training import quantile_fitting
from needlemg.diagnosis.training.cases import Case
from needlemg.diagnosis.training.cohort import Example
from needlemg.diagnosis.training.held_out import error_correlation, fit_cutoffs
from needlemg.diagnosis.training.quantile_fitting import fit_quantile_classifiers

THICKNESS = UNIT_MEASURES.index("thickness_ms")


@pytest.fixture(scope="module")
def analyses(myopathic_sites):
    return [needlemg.analyze(site) for site in myopathic_sites]


def example(at, label):
    return Example(str(at), label, "", None, Evidence([], "slight", [], 0, {}), [])


def test_the_classifier_and_the_examiner_get_the_quantiles_that_were_worked_out_by_hand(analyses):
    """The units are 1.0, 1.1 ... 3.0 ms thick, and at 100 µV the size index is the thickness less 2."""
    alike = dataclasses.replace(analyses[0].units[0], amplitude_uv=100, turns=3, spike_duration_ms=4, instability=0.05)
    units = [dataclasses.replace(alike, thickness_ms=each, size_index=each - 2) for each in np.linspace(1, 3, 21)]
    observed = observed_quantiles(logarithms(units, UNIT_MEASURES), list(QUANTILES))
    assert natural(observed, list(map(measure_of, QUANTILES))) == pytest.approx([1.3, 2, 0.7, 3, 4])
    assert [means_and_quantiles(units)[name] for name in QUANTILES] == pytest.approx([1.3, 2, 0.7, 3, 4])
    assert not means_and_quantiles(units[:9]).keys() & QUANTILES.keys()


def test_a_diagnosis_gives_the_quantiles_and_compares_those_that_its_model_uses(analyses):
    result = needlemg.diagnose(analyses)
    compared = {each.feature for each in result.grounds.comparisons[0].measurements}
    assert QUANTILES.keys() <= result.to_json()["added_features"].keys()
    assert compared & QUANTILES.keys() == set(result.grounds.model.classifier.parts("")[UNITS].spread.quantiles)


def muscle(random, label):
    """In a disease, three units in ten are far thinner or thicker, and the others keep the mean as it was."""
    usual = {"amplitude_uv": 200, "thickness_ms": 1.6, "turns": 3, "spike_duration_ms": 5}
    centre = logarithm(np.array([usual.get(name, 1) for name in UNIT_MEASURES], float), UNIT_MEASURES)
    rows = centre + random.normal(0, 0.1, (40, len(centre)))
    rows[:, THICKNESS] += (0, -1, 1)[label] * np.repeat([0.7, -0.3], [12, 28])
    return rows


def test_a_few_changed_units_show_a_disease_that_leaves_the_means_alone():
    random = np.random.default_rng(0)
    cases = [Case(example(at, LABELS[at % 3]), at % 3, [(muscle(random, at % 3), np.ones(40))]) for at in range(12)]
    fitted, held_out = fit_quantile_classifiers(cases, [""], list(LABELS), seed=0)
    assert [fitted[""].added_to(np.zeros(3), muscle(random, at % 3)).argmax() for at in range(9)] == [0, 1, 2] * 3
    assert held_out.keys() == set(cases)
    assert not fitted[""].added_to(np.zeros(3), muscle(random, 2)[:9]).any()
    assert fit_quantile_classifiers(cases[:3], [""], list(LABELS), seed=0) == ({}, {})


def test_a_held_out_healthy_muscle_lends_no_units_to_the_classifier_that_judges_it(monkeypatch):
    monkeypatch.setattr(quantile_fitting, "_CHOICES", [["thickness_ms_p15", "size_index_p85"]])
    random = np.random.default_rng(0)
    cases = [Case(example(at, LABELS[at % 3]), at % 3, [(muscle(random, at % 3), np.ones(40))]) for at in range(9)]
    changed = dataclasses.replace(cases[0], copies=[(cases[0].copies[0][0] + 1, np.ones(40))])
    before, after = (
        fit_quantile_classifiers([own, *cases[1:]], [""], list(LABELS), seed=0)[1][own].odds.discriminant
        for own in (cases[0], changed)
    )
    assert after.centres == pytest.approx(before.centres)


@pytest.mark.parametrize(("strays_to", "ruled_out"), [((0.8, 0.1, 0.1), True), ((0.15, 0.05, 0.8), False)])
def test_normal_is_ruled_out_sooner_only_if_no_altered_copy_of_the_healthy_strays_that_far(strays_to, ruled_out):
    plain = np.eye(3) * 0.85 + 0.05
    held_out = {example(at, LABELS[at % 3]): np.log([plain[at % 3]] * 6) for at in range(15)}
    for each, own in held_out.items():
        own[-1] = np.log(strays_to) if each.label == "normal" else own[-1]
    cutoffs, fitted = fit_cutoffs(held_out, list(LABELS))
    assert cutoffs.remaining(softmax(np.log([0.25, 0.01, 0.74]))).tolist() == [not ruled_out, False, True]
    assert (cutoffs.to_remain[1:].tolist(), fitted) == ([0.25, 0.33], False)


def test_two_kinds_of_evidence_count_for_more_only_as_far_as_their_errors_differ():
    random, examples = np.random.default_rng(0), [example(at, LABELS[at % 3]) for at in range(300)]
    shared = {each: 5 * np.eye(3)[at % 3] + random.normal(size=(2, 3)) for at, each in enumerate(examples)}
    first, second = ({each: own + random.normal(0, 0.5, (2, 3)) for each, own in shared.items()} for _ in range(2))
    assert error_correlation(first, second) == pytest.approx(1 / 1.25, abs=0.03)
    assert error_correlation({each: first[each] for each in examples[:11]}, second) == 1
    assert error_correlation({each: np.zeros((2, 3)) for each in examples}, second) == 1


@pytest.mark.parametrize(("slight_sites", "counted"), [(3, 25), (2, None)])
def test_moderate_sites_do_not_take_away_a_full_study_at_slight_effort(analyses, slight_sites, counted):
    """Of eight sites with five units each, the quietest five serve if three of them are at slight effort."""
    sites = []
    for at in range(8):
        baseline_uv = at + (1 if at < slight_sites else 11)
        pattern = dataclasses.replace(analyses[0].interference, baseline_uv=baseline_uv, fullness=0.37)
        units = [dataclasses.replace(analyses[0].units[0], amplitude_uv=100 * 1.5**at, flaw="", grade="fair")] * 5
        sites.append(dataclasses.replace(analyses[0], interference=pattern, units=units))
    evidence = gather(sites)
    assert (len(evidence.observations[UNITS][0]) if UNITS in evidence.observations else None) == counted
    assert [entry.site for entry in evidence.entries if entry.excluded] == (
        [5] * 5 + [6] * 5 + [7] * 5 if counted else []
    )
