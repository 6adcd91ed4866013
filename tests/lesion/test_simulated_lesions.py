"""What must hold of the localizer over many simulated patients. bench/lesions has the long runs."""

import re
import statistics

import pytest
from bench.lesions import examining, growing, patients
from bench.lesions.patients import MYOPATHIC, NEUROGENIC, NORMAL

from needlemg.examination.conduction import ConductionResult
from needlemg.lesion import advice
from needlemg.lesion.evidence import Sampled
from needlemg.lesion.localization import localize
from needlemg.lesion.ranking import Ranking


def confirmable(kind, count):
    return [each for each in patients.drawn(kind, count, seed=0) if each.confirmable]


def test_adding_an_explained_muscle_does_not_tie_the_leader_with_one_that_leaves_a_muscle_unexplained():
    # Widespread disease is left out: it is meant to lose a narrow lead as soon as a lesion of roots comes near.
    tables = [each for each in growing.unfinished_tables(200, seed=0) if not advice.is_widespread(Ranking(each))]
    spoilt = [each for table in tables for each in growing.spoilt_leads(table)]
    assert len(spoilt) > 200
    assert not any(spoilt)


def test_what_a_reason_says_would_be_favoured_is_first_once_that_result_is_entered():
    checked = 0
    for examined in growing.unfinished_tables(40, seed=0):
        found = localize(examined.muscles)
        assert len(found.lines) <= 3
        for each in (*found.next_muscles[:1], *found.next_studies[:1]):
            if not (claim := re.fullmatch(r"If (?!normal)(.+), it favours (.+)\. If normal, (.+)\.", each.reason)):
                continue
            for result, favoured in ((claim[1], claim[2]), ("normal", claim[3])):
                after = entered(examined.muscles, each, result)
                first = after.lesions[0].title if after.lines else "nothing stands out yet"
                assert first == favoured or re.sub(r" \(.*?\)", "", first) == favoured
                checked += 1
    assert checked > 20


def entered(muscles, advised, result):
    if hasattr(advised, "nerve"):
        verdict, _, segment = result.replace(" at the ", " ").partition(" ")
        return localize(muscles, [ConductionResult(advised.nerve, advised.side, advised.kind, verdict, segment)])
    grades = {"normal": NORMAL, "myopathic": MYOPATHIC, "neurogenic": NEUROGENIC}[result]
    return localize([*muscles, Sampled(advised.muscle, advised.side, grades)])


@pytest.mark.parametrize(("way", "most_needles"), [(examining.by_needle, 14), (examining.with_conduction, 10)])
def test_its_advice_names_most_simulated_lesions_in_few_needles(way, most_needles):
    outcomes = [examining.outcome(each, way(each)) for each in confirmable(patients.one_site, 40)]
    assert statistics.fmean(each.leads_or_ties for each in outcomes) >= 0.8
    assert statistics.fmean(each.needles for each in outcomes) < most_needles


def test_several_roots_or_nerves_are_not_called_widespread_and_widespread_disease_is():
    def called_widespread(kind):
        return [examining.outcome(each, examining.by_needle(each)).called_widespread for each in confirmable(kind, 15)]

    assert not any(called_widespread(patients.several_roots) + called_widespread(patients.several_nerves))
    assert statistics.fmean(called_widespread(patients.widespread)) >= 0.8
