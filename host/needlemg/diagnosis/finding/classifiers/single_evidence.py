"""Define the trained classifier for one kind of evidence: a discriminant for the probabilities, and two voters.

An observation is one motor unit or one recording, as a row of the logarithms of its measures.
"""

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

# The points at which the voters are asked, as shares of the way from the typical healthy muscle to this muscle.
_STEPS = np.linspace(0.5, 1, 6)[:, None]


@dataclass(frozen=True, eq=False)
class Odds:
    """The steps that turn a muscle's observations into calibrated log odds for each class."""

    discriminant: BlendedDiscriminant
    healthy: Envelope | None  # None without normal subjects
    calibration: Calibration

    def of(self, rows: Floats, weights: Floats, resampled: Floats | None = None) -> Floats:
        """Return the log odds of each class, from a muscle's observations and their weights.

        `resampled` may give a row of weights for each resampling. The result then has a row for each resampling.
        """
        used = weights if resampled is None else resampled
        log_odds = self.calibration.log_odds(self.discriminant.scores(rows), used)
        if not self.healthy:
            return log_odds
        mean = np.average(rows, axis=0, weights=weights)
        inside = self.calibration.log_odds(self.discriminant.scores(rows - self.healthy.excess(mean)), used)
        return self.healthy.bounded(log_odds, inside, self.healthy.penalty(mean))

    def summary(self, means: Floats) -> Floats:
        """Return a row for each muscle, from which `projection` makes the voters' inputs.

        The row holds the scaled mean observation, that mean clipped to the healthy range and scaled, and the penalty
        for lying outside the range.
        """
        inside = means - self.healthy.excess(means) if self.healthy else means
        penalty = self.healthy.penalty(means) if self.healthy else np.zeros(means.shape[:-1])
        return np.concatenate([*map(self.discriminant.scaled, (means, inside)), penalty[..., None]], axis=-1)


@dataclass(frozen=True, eq=False)
class QuantileClassifier:
    """A second discriminant for a muscle's units, which reads a few of their quantiles instead of the single units."""

    quantiles: list[str]
    odds: Odds  # takes all the quantiles of one muscle as one observation
    share: float  # the weight of the quantiles in the units' log odds

    def added_to(self, log_odds: Floats, rows: Floats, resampled: Floats | None = None) -> Floats:
        """Return the `log_odds` from single units, blended with the log odds from the units' quantiles.

        `rows` must have every measure in `UNIT_MEASURES`. With too few units, `log_odds` is returned unchanged.
        """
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
    """Everything that a model has learnt about one kind of evidence, such as the motor units."""

    kind: str  # the kind of evidence
    muscles: list[str]  # the muscles that it was trained on; empty if they were not named
    general: bool  # whether it also serves every muscle that has no classifier of its own
    odds: Odds
    cutoffs: Cutoffs
    novelty: Novelty
    projection: Floats  # from `odds.summary` to what the voters see
    wisard: Wisard
    sofm: KohonenMap
    known: Floats  # each training muscle's mean observation
    labels: Indices  # each training muscle's class
    measures: list[str]  # the measures that it uses, out of those that its kind of evidence has
    cutoffs_fitted: bool  # False if the subjects were too few, so that some cut-offs are constants
    allows_for_age: bool = True
    spread: QuantileClassifier | None = None  # only for units, and not in a model file before format 5

    @property
    def columns(self) -> list[int]:
        """The columns of an observation that hold the measures that this classifier uses."""
        return [MEASURES_OF[self.kind].index(name) for name in self.measures]

    def log_odds(self, rows: Floats, weights: Floats, resampled: Floats | None = None) -> Floats:
        """Return log odds as `Odds.of` does, but from observations that have every measure of this kind of evidence."""
        log_odds = self.odds.of(rows[:, self.columns], weights, resampled)
        return self.spread.added_to(log_odds, rows, resampled) if self.spread else log_odds

    def position(self, means: Floats) -> Floats:
        """Return the inputs that the voters see, for each muscle's mean observation."""
        return self.odds.summary(means) @ self.projection

    def votes(self, position: Floats) -> dict[str, int | None]:
        """Return the class number that the WISARD and the Kohonen map each vote for, or None for a tie.

        Far from the training data, a voter can say normal by accident. Each voter is therefore asked at several points
        on the way from the typical healthy muscle to this muscle. A final vote of normal is replaced by the last
        disease that the voter saw on the way.
        """
        normal = self.odds.healthy.label if self.odds.healthy else None
        start = position if normal is None else self.position(self.known[self.labels == normal].mean(axis=0))
        votes: dict[str, int | None] = {}
        for name, voter in (("wisard", self.wisard), ("sofm", self.sofm)):
            cast = voter.vote(start + _STEPS * (position - start)).tolist()
            diseases = [each for each in cast if each not in (normal, None)]
            votes[name] = diseases[-1] if diseases and cast[-1] == normal else cast[-1]
        return votes
