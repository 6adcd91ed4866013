"""The trained classifier for one kind of evidence: a discriminant for the probabilities, and two voters beside it."""

from dataclasses import dataclass

import numpy as np

from needlemg.diagnosis.finding.evidence import MEASURES_OF
from needlemg.diagnosis.finding.pooling import MIN_UNITS
from needlemg.diagnosis.finding.quantiles import observed_quantiles
from needlemg.diagnosis.models.blended import BlendedDiscriminant
from needlemg.diagnosis.models.calibration import Calibration
from needlemg.diagnosis.models.conformal import Cutoffs
from needlemg.diagnosis.models.envelope import Envelope
from needlemg.diagnosis.models.kohonen import KohonenMap
from needlemg.diagnosis.models.novelty import Novelty
from needlemg.diagnosis.models.wisard import Wisard
from needlemg.recording import Floats, Indices

_STEPS = np.linspace(0.5, 1, 6)[:, None]  # along the outer half of the way from the typical healthy muscle


@dataclass(frozen=True, eq=False)
class Odds:
    """From a muscle's observations to calibrated log odds."""

    discriminant: BlendedDiscriminant
    healthy: Envelope | None  # None without normal subjects
    calibration: Calibration

    def of(self, rows: Floats, weights: Floats, resampled: Floats | None = None) -> Floats:
        """With `resampled`, a row of weights for each resampling, it gives as many rows."""
        used = weights if resampled is None else resampled
        log_odds = self.calibration.log_odds(self.discriminant.scores(rows), used)
        if not self.healthy:
            return log_odds
        mean = np.average(rows, axis=0, weights=weights)
        inside = self.calibration.log_odds(self.discriminant.scores(rows - self.healthy.excess(mean)), used)
        return self.healthy.bounded(log_odds, inside, self.healthy.penalty(mean))

    def summary(self, means: Floats) -> Floats:
        """Muscles' mean observations, scaled: whole, and inside the healthy range; then the penalty for the rest."""
        inside = means - self.healthy.excess(means) if self.healthy else means
        penalty = self.healthy.penalty(means) if self.healthy else np.zeros(means.shape[:-1])
        return np.concatenate([*map(self.discriminant.scaled, (means, inside)), penalty[..., None]], axis=-1)


@dataclass(frozen=True, eq=False)
class QuantileClassifier:
    """A second opinion on a muscle's units, from a few of their quantiles."""

    quantiles: list[str]
    odds: Odds  # for which one muscle's quantiles are one observation
    share: float  # of the units' log odds

    def added_to(self, log_odds: Floats, rows: Floats, resampled: Floats | None = None) -> Floats:
        """Blend its log odds into those from the single units, whose `rows` have every one of their measures."""
        if len(rows) < MIN_UNITS:
            return log_odds
        if resampled is None:
            own = self.odds.of(observed_quantiles(rows, self.quantiles)[None], np.ones(1))
        else:
            drawn = np.stack([np.repeat(rows, counts, axis=0) for counts in resampled.astype(int)])
            own = self.odds.of(observed_quantiles(drawn, self.quantiles), np.ones(len(drawn)), np.eye(len(drawn)))
        return (1 - self.share) * log_odds + self.share * own


@dataclass(frozen=True, eq=False)
class SingleEvidenceClassifier:
    kind: str  # of evidence
    muscles: list[str]  # those that it knows; empty if nothing named them
    general: bool  # whether it also serves every muscle that has no classifier of its own
    odds: Odds
    cutoffs: Cutoffs
    novelty: Novelty
    projection: Floats  # from `odds.summary` to what the voters see
    wisard: Wisard
    sofm: KohonenMap
    known: Floats  # each training muscle's mean observation
    labels: Indices  # and its class
    measures: list[str]  # those of its kind's that it uses
    cutoffs_fitted: bool  # False where the subjects were too few, and some are constants
    allows_for_age: bool = True
    spread: QuantileClassifier | None = None  # only for units, and not in a model file before format 5

    @property
    def columns(self) -> list[int]:
        """Of its measures, in an observation."""
        return [MEASURES_OF[self.kind].index(name) for name in self.measures]

    def log_odds(self, rows: Floats, weights: Floats, resampled: Floats | None = None) -> Floats:
        """Return what `Odds.of` does, from observations that have every measure of its kind."""
        log_odds = self.odds.of(rows[:, self.columns], weights, resampled)
        return self.spread.added_to(log_odds, rows, resampled) if self.spread else log_odds

    def position(self, means: Floats) -> Floats:
        """Muscles as the voters see them."""
        return self.odds.summary(means) @ self.projection

    def votes(self, position: Floats) -> dict[str, int | None]:
        """A class, or None for a tie, from each voter.

        Both know only what they have seen, so far out they can come back to normal. A muscle therefore gets the last
        disease that a voter sees on the way out to it from the typical healthy one.
        """
        normal = self.odds.healthy.label if self.odds.healthy else None
        start = position if normal is None else self.position(self.known[self.labels == normal].mean(axis=0))
        votes: dict[str, int | None] = {}
        for name, voter in (("wisard", self.wisard), ("sofm", self.sofm)):
            cast = voter.vote(start + _STEPS * (position - start)).tolist()
            diseases = [each for each in cast if each not in (normal, None)]
            votes[name] = diseases[-1] if diseases and cast[-1] == normal else cast[-1]
        return votes
