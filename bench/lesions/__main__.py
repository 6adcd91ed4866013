"""Prints the tables of docs/lesion.md. It takes about five minutes on two cores."""

import dataclasses
import random
import statistics
from collections.abc import Callable, Iterator, Sequence

import joblib

from bench.lesions import examining, patients, published, speed
from bench.lesions.examining import Outcome
from bench.lesions.patients import KINDS, Patient
from bench.tables import print_table
from needlemg.lesion.findings import Examined

_PATIENTS, _OF_A_SPECIAL_KIND = 2000, 300
_SEED = 2027  # not one of those with which the rule's constants were chosen
_Way = Callable[[Patient], Examined]
_WAYS: dict[str, _Way] = {"By needle": examining.by_needle, "With conduction": examining.with_conduction}
_HEADINGS = ("Is first", "Leads or ties", "Leads alone", "A wrong one leads alone", "Of those, a part of the true one")


def _outcome(patient: Patient, way: _Way) -> Outcome:
    return examining.outcome(patient, way(patient))


def _outcomes(cases: Sequence[Patient], way: _Way) -> list[Outcome]:
    return joblib.Parallel(n_jobs=-1)(joblib.delayed(_outcome)(each, way) for each in cases)


def _cells(outcomes: Sequence[Outcome]) -> list[str]:
    *shares, _, needles, studies = map(statistics.fmean, zip(*map(dataclasses.astuple, outcomes), strict=True))
    return [str(len(outcomes)), *(f"{each:.1%}" for each in shares), f"{needles:.1f}", f"{studies:.1f}"]


def _confirmable(kind: Callable[[random.Random], Patient], count: int) -> list[Patient]:
    return [each for each in patients.drawn(kind, count, _SEED) if each.confirmable]


def main_rows(false_alarms: list[tuple[str, str]]) -> Iterator[tuple[str, ...]]:
    """Yield a row for each kind of lesion and way of examining, and add to the list of false alarms."""
    groups = {name: _confirmable(kind, round(_PATIENTS * share)) for name, (kind, share) in KINDS.items()}
    for way_name, way in _WAYS.items():
        outcomes = {name: _outcomes(cases, way) for name, cases in groups.items()}
        yield way_name, "All", *_cells([each for own in outcomes.values() for each in own])
        for name, own in outcomes.items():
            yield way_name, name, *_cells(own)
        focal = [
            each for name in ("One root, plexus or nerve", "Several roots", "Several nerves") for each in outcomes[name]
        ]
        false_alarms.append((way_name, f"{sum(each.called_widespread for each in focal)} of {len(focal)}"))
    everyone = [each for cases in groups.values() for each in cases]
    yield "A fixed list", "All", *_cells(_outcomes(everyone, examining.by_a_fixed_list))
    singles = groups["One root, plexus or nerve"]
    yield "Every muscle of the limb", "One root, plexus or nerve", *_cells(_outcomes(singles, examining.exhaustively))


def special_rows() -> Iterator[tuple[str, ...]]:
    singles = _confirmable(patients.one_site, _OF_A_SPECIAL_KIND)
    widespread = _confirmable(patients.widespread, _OF_A_SPECIAL_KIND)
    both_limbs = (("arm", "right"), ("leg", "right"))
    groups = {
        "Widespread disease, with symptoms in one limb": widespread,
        "The same, in an arm and a leg": [dataclasses.replace(each, limbs=both_limbs) for each in widespread],
        "Patchy or early widespread disease, in one limb": _confirmable(patients.early_widespread, _OF_A_SPECIAL_KIND),
        "One mild lesion, of half as many muscles": [
            mild for each in singles if (mild := dataclasses.replace(each, severity=0.5)).confirmable
        ],
        "One entrapment that spares every muscle": patients.drawn(patients.mild_entrapment, _OF_A_SPECIAL_KIND, _SEED),
        "No lesion": patients.drawn(patients.healthy, _OF_A_SPECIAL_KIND, _SEED),
    }
    for name, cases in groups.items():
        for way_name, way in _WAYS.items():
            yield way_name, name, *_cells(_outcomes(cases, way))


if __name__ == "__main__":
    print_table(("30 muscles and 10 studies", "Median, s", "Longest, s", "Asked again, s"), speed.rows())
    print_table(("The authors' site", "Our first", "Rank of theirs", "Tied first", "Source"), published.rows())
    headings, alarms = ("Examined", "Lesions", "Patients", *_HEADINGS, "Needles", "Studies"), list[tuple[str, str]]()
    print_table(headings, main_rows(alarms))
    print_table(("Examined", "Lesions of roots, plexus or nerves with widespread disease first"), alarms)
    print_table(headings, special_rows())
