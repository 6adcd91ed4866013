"""Use held-out subjects' log odds to set the cut-offs, and to correlate the errors of two kinds of evidence."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from scipy.special import softmax

from needlemg.diagnosis.models.conformal import Cutoffs, enough
from needlemg.diagnosis.training.cases import normal_in
from needlemg.diagnosis.training.cohort import Example
from needlemg.recording import Floats

# The share of held-out muscles whose true class may be ruled out. It is higher for the diseases, because a muscle that
# the disease spared still has the patient's label. A myopathy spares the most muscles.
MISSES = {"normal": 0.04, "myopathic": 0.16, "neurogenic": 0.11}
# The share of other classes' muscles that may get a class as their finding, so that at most 4% of all the muscles get a
# wrong finding.
_INTRUSION = 0.02
# The cut-offs (to_remain, to_stand_alone) to use when the subjects are too few to fit them. They are near those of the
# Algiers data.
_USUAL_CUTOFFS = {"normal": (0.25, 0.7), "myopathic": (0.25, 0.6), "neurogenic": (0.33, 0.6)}

_MIN_CORRELATED_SUBJECTS = 12
# The units and their pattern share recordings, so a lower correlation in a few subjects is chance.
_LEAST_CORRELATION = 0.4

HeldOut = dict[Example, Floats]  # a row of log odds for the muscle as it was recorded, and then for each altered copy


def usual_cutoffs(classes: Sequence[str]) -> Cutoffs:
    return Cutoffs(*np.array([_USUAL_CUTOFFS[label] for label in classes]).T)


def fit_cutoffs(held_out: HeldOut, classes: list[str]) -> tuple[Cutoffs, bool]:
    """Return the cutoffs, and whether the muscles were enough to fit them all."""

    def fit(copies: slice) -> Cutoffs:
        rows = [softmax(row) for own in held_out.values() for row in own[copies]]
        return Cutoffs.fit(
            np.array(rows).reshape(-1, len(classes)),
            np.array([classes.index(each.label) for each, own in held_out.items() for _ in own[copies]], int),
            misses=np.array([MISSES[label] for label in classes]),
            intrusions=np.full(len(classes), _INTRUSION),
            usual=usual_cutoffs(classes),
        )

    cutoffs, counts = fit(slice(1)), Counter(each.label for each in held_out)
    # The altered copies of a few healthy muscles show how far health strays. Those of a few patients cannot show how
    # mild a disease may be, so they set nothing.
    if (normal := normal_in(classes)) is not None and not enough(counts["normal"], MISSES["normal"]):
        cutoffs.to_remain[normal] = fit(slice(None)).to_remain[normal]
    return cutoffs, all(
        enough(counts[label], MISSES[label]) and enough(len(held_out) - counts[label], _INTRUSION) for label in classes
    )


def error_correlation(first: HeldOut, second: HeldOut) -> float:
    """Return the correlation, within the classes, of the log odds from two kinds of evidence, or 1 if it is unknown."""
    both = [each for each in first if each in second and len(first[each]) == len(second[each])]
    if len({each.subject for each in both}) < _MIN_CORRELATED_SUBJECTS:
        return 1.0
    labels = np.array([each.label for each in both for _ in first[each]])
    errors = []
    for held_out in (first, second):
        rows = np.concatenate([held_out[each] for each in both])
        rows -= rows.mean(axis=1, keepdims=True)
        for label in set(labels):
            rows[labels == label] -= rows[labels == label].mean(axis=0)
        errors.append(rows.ravel())
    with np.errstate(invalid="ignore", divide="ignore"):  # log odds that never vary have no correlation
        correlation = float(np.corrcoef(errors)[0, 1])
    return round(max(correlation, _LEAST_CORRELATION), 4) if np.isfinite(correlation) else 1.0
