"""Prints the tables of docs/explanation/lesion.md, on the accuracy and speed of `needlemg localize`.

Run `python -m bench.lesions`. It takes about five minutes.
"""

import dataclasses
import random
import statistics
from collections.abc import Callable, Iterator, Sequence

from bench.lesions import examining, growing, patients, published, speed
from bench.lesions.examining import Outcome
from bench.lesions.patients import KINDS, Patient
from bench.tables import print_table
from needlemg.lesion.findings import Examined

_PATIENTS, _OF_A_SPECIAL_KIND = 2000, 300
_SEED = 2027  # this seed was not used to choose the rule's constants
_Way = Callable[[Patient], Examined]
_WAYS: dict[str, _Way] = {"By needle": examining.by_needle, "With conduction": examining.with_conduction}
_FOCAL = ("One root, plexus or nerve", "Several roots", "Several nerves")
_MARGINS = (1, 3, 10, 30, 100)
_SHARES = ("Is first", "Leads or ties", "Leads alone", "A wrong one leads alone", "That is a part of the true one")
_HEADINGS = ("Examined", "Lesions", "Patients", *_SHARES, "Needles", "Studies")


def _outcomes(cases: Sequence[Patient], way: _Way) -> list[Outcome]:
    return [examining.outcome(each, way(each)) for each in cases]


def _cells(outcomes: Sequence[Outcome]) -> list[str]:
    *shares, _, _, needles, studies = map(statistics.fmean, zip(*map(dataclasses.astuple, outcomes), strict=True))
    return [str(len(outcomes)), *(f"{each:.1%}" for each in shares), f"{needles:.1f}", f"{studies:.1f}"]


def _confirmable(kind: Callable[[random.Random], Patient], count: int) -> list[Patient]:
    return [each for each in patients.drawn(kind, count, _SEED) if each.confirmable]


def _trade_off(outcomes: Sequence[Outcome]) -> Iterator[str]:
    """Yield the shares of right and wrong answers, if the first answer were named whenever it led by each margin."""
    for margin in _MARGINS:
        named = [each.is_first for each in outcomes if each.margin > margin]
        yield f"{sum(named) / len(outcomes):.0%}; {named.count(False) / len(outcomes):.1%}"


def print_main_tables() -> None:
    groups = {name: _confirmable(kind, round(_PATIENTS * share)) for name, (kind, share) in KINDS.items()}
    rows, false_alarms, trade_offs = [], [], []
    for way_name, way in _WAYS.items():
        outcomes = {name: _outcomes(cases, way) for name, cases in groups.items()}
        everyone = [each for own in outcomes.values() for each in own]
        rows += [(way_name, name, *_cells(own)) for name, own in {"All": everyone, **outcomes}.items()]
        focal = [each for name in _FOCAL for each in outcomes[name]]
        false_alarms.append((way_name, f"{sum(each.called_widespread for each in focal)} of {len(focal)}"))
        trade_offs.append((way_name, *_trade_off(everyone)))
    fixed = _outcomes([each for cases in groups.values() for each in cases], examining.by_a_fixed_list)
    rows.append(("A fixed list", "All", *_cells(fixed)))
    rows.append(("Every muscle of the limb", _FOCAL[0], *_cells(_outcomes(groups[_FOCAL[0]], examining.exhaustively))))
    print_table(_HEADINGS, rows)
    print_table(("Examined", "Lesions of roots, plexus or nerves with widespread disease first"), false_alarms)
    print_table(("Right; wrong, at a margin of", *map(str, _MARGINS)), trade_offs)


def special_rows() -> Iterator[tuple[str, ...]]:
    singles = _confirmable(patients.one_site, _OF_A_SPECIAL_KIND)
    widespread = _confirmable(patients.widespread, _OF_A_SPECIAL_KIND)
    both_limbs = (("arm", "right"), ("leg", "right"))
    groups = {
        "Widespread disease, with symptoms in one limb": widespread,
        "The same, in an arm and a leg": [dataclasses.replace(each, limbs=both_limbs) for each in widespread],
        "Patchy or early widespread disease, in one limb": _confirmable(patients.early_widespread, _OF_A_SPECIAL_KIND),
        "Several nerves, with no sign of which": [
            dataclasses.replace(each, shows_weak_muscles=False)
            for each in _confirmable(patients.several_nerves, _OF_A_SPECIAL_KIND)
        ],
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
    print_table(("The authors' location", "Our first", "Rank of theirs", "Tied first", "Source"), published.rows())
    print_main_tables()
    print_table(_HEADINGS, special_rows())
    spoilt = [each for table in growing.unfinished_tables(_PATIENTS, _SEED) for each in growing.spoilt_leads(table)]
    print_table(
        ("Explained muscles added", "Leads that became ties with an answer that explains less"),
        [(len(spoilt), sum(spoilt))],
    )
