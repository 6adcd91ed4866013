"""Compare a muscle's pairs of fibres with the published limits of jitter. The result changes no finding."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from needlemg.analysis.result import Analysis
from needlemg.diagnosis.finding.jitter_pairs import ListedPair, listed_pairs
from needlemg.diagnosis.reference.anatomy import standard_name
from needlemg.diagnosis.reference.values import ADULT_YEARS
from needlemg.measurement.jitter import FibrePair


class Limits(NamedTuple):
    """The upper limits of normal jitter, for a muscle's mean and for a single pair."""

    mean_us: float
    pair_us: float


# For a concentric needle and voluntary effort (Stålberg et al. 2016)
LIMITS = {
    "orbicularis oculi": Limits(31, 45),
    "frontalis": Limits(28, 38),
    "extensor digitorum communis": Limits(30, 43),
}
FULL_STUDY_PAIRS = 20
UNTRIED = "Jitter changes no finding. It was tested on simulated fibres, and never on a patient with myasthenia."

_MIN_PAIRS = 15  # the fewest pairs that the study behind the limits accepted
_MAX_ABNORMAL_SHARE = 0.1
_MIN_BLOCKING = 0.03  # when a spike appears alone less often than this, it is as likely to be another unit's


@dataclass(frozen=True)
class JitterStudy:
    """The jitter of one muscle's pairs of fibres, and its verdict."""

    pairs: tuple[FibrePair, ...]  # the pairs that count
    limits: Limits | None  # None where none are published for this muscle and age
    listed: Sequence[ListedPair] = ()  # every pair, whether or not it counts

    @property
    def mean_us(self) -> float | None:
        return round(float(np.mean([pair.jitter_us for pair in self.pairs])), 1) if self.pairs else None

    @property
    def blocking_pairs(self) -> int:
        return sum(pair.blocking >= _MIN_BLOCKING for pair in self.pairs)

    @property
    def verdict(self) -> Literal["normal", "increased", "too few pairs", "not judged"]:
        if not self.limits:
            return "not judged"
        abnormal = sum(pair.jitter_us > self.limits.pair_us or pair.blocking >= _MIN_BLOCKING for pair in self.pairs)
        if abnormal > _MAX_ABNORMAL_SHARE * max(len(self.pairs), FULL_STUDY_PAIRS):  # true whatever further pairs show
            return "increased"
        if len(self.pairs) < _MIN_PAIRS:
            return "too few pairs"
        too_high = (self.mean_us or 0) > self.limits.mean_us or abnormal > _MAX_ABNORMAL_SHARE * len(self.pairs)
        return "increased" if too_high else "normal"

    @property
    def words(self) -> str:
        return " ".join(filter(None, [self._result, self._not_counted]))

    @property
    def _not_counted(self) -> str:
        reasons = Counter(each.reason for each in self.listed if each.excluded)
        if not reasons:
            return ""
        counts = (f"{count} pair{'s' if count > 1 else ''} ({reason})" for reason, count in reasons.items())
        return f"Not counted: {', '.join(counts)}."

    @property
    def _result(self) -> str:
        if not self.pairs:
            return "Jitter: no pair counts." if self.listed else "Jitter: no pair met the criteria."
        count = f"{len(self.pairs)} pair{'s' if self.pairs[1:] else ''}"
        if not self.limits:
            return (
                f"Jitter: a mean of {self.mean_us:g} µs in {count}, with blocking in {self.blocking_pairs}. "
                "It is not judged, since this muscle and age have no published limits."
            )
        over = sum(pair.jitter_us > self.limits.pair_us for pair in self.pairs)
        opening = "Jitter, too few pairs to judge" if self.verdict == "too few pairs" else f"Jitter is {self.verdict}"
        return (
            f"{opening}: a mean of {self.mean_us:g} µs in {count}, where the limit is {self.limits.mean_us:g}; "
            f"{over} over {self.limits.pair_us:g} µs, and {self.blocking_pairs} with blocking."
        )


def jitter_study(analyses: Sequence[Analysis], muscle: str, age: float | None) -> JitterStudy:
    """Judge a muscle's jitter, from the analyses of its jitter sites in the order in which they were kept."""
    listed = listed_pairs(analyses)
    adult = age is None or age >= ADULT_YEARS
    limits = LIMITS.get(standard_name(muscle)) if adult else None
    return JitterStudy(tuple(each.pair for each in listed if not each.excluded), limits, listed)
