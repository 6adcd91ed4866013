"""Measures what each mechanism of the default sorting method contributes, by switching them off one at a time.

The table shows the change in time, and in the score on each set of recordings in `sorting_sets.py`.

Run `python -m bench.mechanisms`.
"""

import contextlib
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any
from unittest import mock

import joblib
import numpy as np

from bench import sorting_sets
from bench.sorting_sets import SECONDS, Scores, Trial
from bench.tables import data_folder, print_table
from needlemg.sorting.pursuit import settings

_PURSUIT = "needlemg.sorting.pursuit"
_WORTH_NAMING = 0.01  # the least change in a measure that the table shows


def _unchanged(tracks: Any, *_: object) -> Any:
    return tracks


def _returning(value: object) -> Callable[..., object]:
    return lambda *_: value


# For each mechanism, this lists what is replaced in `pursuit` to switch the mechanism off.
MECHANISMS: dict[str, dict[str, object]] = {
    "Cutting where the needle moved": {"settings.MOVE_CROSSING_SHARE": 0},
    "Knowing a nudge from a new site": {"blocks.ledger.at_one_site": _returning(value=False)},
    "Leaving out a train of few blocks": {"settings.MIN_BLOCK_SHARE": 0},
    "Levelling a sway": {"settings.SWAY_SHARE": math.inf},
    "Adapting templates": {"tracks.template.best_adaptation": _returning(settings.ADAPTATIONS[-1])},
    "Splitting by shape": {"settings.REGULAR_SCORE": -math.inf},
    "Leeway for a split on trial": {"settings.SPLIT_LEEWAY": 0, "settings.CLUSTER_LEEWAY": 0},
    "Exchanging firings": {"decomposition.exchange": _unchanged},
    "Joining": {"decomposition.join": _unchanged},
    "Joining twins whose firings clash": {"settings.TWIN_LIKENESS": math.inf},
    "Pruning": {"decomposition.prune": _unchanged},
    "Further attempts": {"settings.CONFUSABLE_TRACKS": math.inf},
    "Retracing": {"decomposition.retrace": _unchanged},
    "The slow band": {"settings.SLOW_BAND": settings.SLOW_BAND._replace(rounds=())},
}


def scored(trial: Trial, mechanism: str | None) -> Scores:
    with contextlib.ExitStack() as patches:
        for target, replacement in MECHANISMS.get(mechanism or "", {}).items():
            patches.enter_context(mock.patch(f"{_PURSUIT}.{target}", replacement))
        return trial()


def in_turn(trial: Trial) -> dict[str | None, Scores]:
    """Run one trial with each mechanism off and with none, one after another, so that their times can be compared."""
    return {mechanism: scored(trial, mechanism) for mechanism in (None, *MECHANISMS)}


def means(results: Sequence[Scores]) -> dict[str, float]:
    pooled = defaultdict[str, list[float]](list)
    for scores in results:
        for measure, values in scores.items():
            pooled[measure] += values
    return {measure: float(np.mean(values)) for measure, values in pooled.items()}


def rows(whole: dict[str, float], results: Sequence[dict[str | None, Scores]]) -> Iterator[tuple[str, ...]]:
    for mechanism in MECHANISMS:
        off = means([each[mechanism] for each in results])
        changes = {measure: off[measure] - whole[measure] for measure in whole if measure != SECONDS}
        named = sorted((each for each in changes if abs(changes[each]) >= _WORTH_NAMING), key=changes.__getitem__)
        worse = "; ".join(f"{each} {off[each]:.2f}" for each in named if changes[each] < 0)
        better = "; ".join(f"{each} {off[each]:.2f}" for each in named if changes[each] > 0)
        yield mechanism, f"{off[SECONDS] / whole[SECONDS] - 1:+.0%}", worse, better


def main() -> None:
    trials = list(sorting_sets.trials(data_folder()))
    results = joblib.Parallel(n_jobs=-1)(joblib.delayed(in_turn)(trial) for trial in trials)
    whole = means([each[None] for each in results])
    print_table(("Set", "With every mechanism"), ((measure, f"{value:.3f}") for measure, value in whole.items()))
    print_table(("Switched off", "Time on N2001", "Falls to", "Rises to"), rows(whole, results))


if __name__ == "__main__":
    main()
