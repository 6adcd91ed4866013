"""Classify by genetics-based machine learning, or GBML (Pattichis and Schizas 1996).

The method follows Goldberg's simple classifier system.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from needlemg.conditioning.stretches import stretches
from needlemg.diagnosis.models.voter import Voter, spread_of
from needlemg.recording import Floats, Indices, Mask

# Table II: (bits, step) for each of the 14 features, counting up from zero
CODES = {
    49: ((5, 0.5), (4, 0.5), (4, 1), (3, 1), (4, 80), (3, 100), (4, 100), (4, 100), (5, 33.3), (5, 33.3),
         (2, 2), (2, 2), (2, 2), (2, 2)),
    74: ((7, 0.125), (4, 0.5), (7, 0.125), (4, 0.5), (8, 5), (6, 12.5), (8, 6.25), (6, 25), (8, 4.2), (6, 16.6),
         (3, 1), (2, 2), (3, 1), (2, 2)),
}  # fmt: skip
INITIAL_STRENGTH = 10.0
BID_SHARE = 0.1  # the share of its strength that the winning rule pays
BID_TAX = 0.01
REWARD = 1.0
SELECTED_SHARE = 0.1

_WILD = 2
_FIRST_RULE_FEATURES = 2
_CANDIDATES = 10  # the number of rules that are drawn for each place in the first population
_OWN_CODE_BITS = 3
_BID_NOISE = 0.75  # in units of strength
_CROWD = 3


class Gbml(Voter):
    """A set of if-then rules that is bred by a genetic algorithm.

    A subject's features are coded as bits. A rule is a pattern of 0, 1 and "either", with a class. In training, the
    matching rules bid for each subject, and the winner gains strength if its class is right. Strong rules breed, and
    their children replace weak rules. The paper does not say how the first rules are made: see `_first_rules`.

    `code_bits` is 49 or 74 for the paper's codes of the 14 features. None codes any features over their training range.
    `rules` is the number of rules in the population.
    `life_tax` is the share of its strength that every rule loses for each subject shown.
    `breeding_period` is the number of subjects shown between rounds of breeding.
    `crossover` is the probability that two parents exchange parts of their patterns.
    `mutation` is the probability that each position of a child's pattern changes.
    `epochs` is the number of passes through the subjects.
    `random_state` seeds every random choice.

    After `fit`, `describe_rules` gives the rules in words.
    """

    def __init__(
        self,
        code_bits: int | None = None,
        *,
        rules: int = 300,
        life_tax: float = 0.002,
        breeding_period: int = 100,
        crossover: float = 1.0,
        mutation: float = 0.01,
        epochs: int = 100,
        random_state: int | None = 0,
    ) -> None:
        self.code_bits = code_bits
        self.rules = rules
        self.life_tax = life_tax
        self.breeding_period = breeding_period
        self.crossover = crossover
        self.mutation = mutation
        self.epochs = epochs
        self.random_state = random_state

    def _learn(self, X: Floats, classes: Indices) -> None:
        self._choose_code(X)
        random = np.random.default_rng(self.random_state)
        messages = self._encode(X)
        conditions, actions = self._first_rules(messages, classes, random)
        strengths = np.full(self.rules, INITIAL_STRENGTH)
        paid = np.zeros(self.rules, bool)
        order = np.concatenate([random.permutation(len(X)) for _ in range(self.epochs)])
        matches = _matches(messages, conditions)
        for start in range(0, len(order), self.breeding_period):
            if start:
                born = self._breed(conditions, actions, strengths, random)
                matches[:, born], paid[born] = _matches(messages, conditions[born]), False
            subjects = order[start : start + self.breeding_period]
            # A matching rule's bid is its strength and a little noise; any other never wins.
            handicaps = np.where(matches[subjects], _BID_NOISE * random.random((len(subjects), self.rules)), -np.inf)
            taxes = 1 - self.life_tax - np.where(matches[subjects], BID_TAX, 0)
            for subject, handicap, tax in zip(subjects.tolist(), handicaps, taxes, strict=True):
                winner = (strengths + handicap).argmax()
                strengths *= tax
                if matches[subject, winner]:
                    right = actions[winner] == classes[subject]
                    reward = REWARD if right else 0
                    strengths[winner] += reward - BID_SHARE * strengths[winner]
                    paid[winner] |= right
        # A rule that was never paid has only its endowment, and is discarded (section IV-H).
        survivors = np.flatnonzero(paid)[np.argsort(-strengths[paid], kind="stable")]
        self.conditions_, self.actions_ = conditions[survivors], actions[survivors]
        self.strengths_ = strengths[survivors]

    def _first_rules(self, messages: Indices, classes: Indices, random: np.random.Generator) -> tuple[Indices, Indices]:
        """Return the conditions and the classes of the first population of rules.

        Each rule keeps the leading bits of two features of one training subject, and so names two intervals. Several
        candidates are drawn for each place, and the candidate that is right most often is kept.
        """
        count = self.rules * _CANDIDATES
        parents = np.resize(random.permutation(len(messages)), self.rules).repeat(_CANDIDATES)
        feature_of = np.repeat(np.arange(len(self.widths_)), self.widths_)
        depth_of = np.concatenate([np.arange(width) for width in self.widths_])
        fixed = np.zeros((count, len(feature_of)), bool)
        for features in random.integers(len(self.widths_), size=(_FIRST_RULE_FEATURES, count, 1)):
            fixed |= (feature_of == features) & (depth_of <= random.integers(np.minimum(self.widths_[features], 4)))
        candidates = np.where(fixed, messages[parents], _WILD)
        matches = _matches(messages, candidates)
        right = (matches & (classes[:, None] == classes[parents])).sum(axis=0)
        merit = (right / (matches.sum(axis=0) + 1)).reshape(self.rules, _CANDIDATES)
        best = np.arange(0, count, _CANDIDATES) + merit.argmax(axis=1)
        return candidates[best], classes[parents[best]]

    def _choose_code(self, X: Floats) -> None:
        if self.code_bits is None:
            self.widths_ = np.full(X.shape[1], _OWN_CODE_BITS)
            self.origins_, self.steps_ = X.min(axis=0), spread_of(np.ptp(X, axis=0)) / (1 << _OWN_CODE_BITS)
        elif self.code_bits in CODES and X.shape[1] == len(CODES[self.code_bits]):
            self.widths_, self.steps_ = map(np.array, zip(*CODES[self.code_bits], strict=True))
            self.origins_ = np.zeros(X.shape[1])
        else:
            raise ValueError("The published codes have 49 or 74 bits, and take the 14 features.")

    def _encode(self, X: Floats) -> Indices:
        levels = np.clip(np.floor((X - self.origins_) / self.steps_), 0, (1 << self.widths_) - 1).astype(np.int64)
        return np.hstack([_bits(column, width) for column, width in zip(levels.T, self.widths_, strict=True)])

    def _breed(self, conditions: Indices, actions: Indices, strengths: Floats, random: np.random.Generator) -> Indices:
        """Breed in place, by selection on strength, one-point crossover and mutation. Return the new rules' indices."""
        count, length = 2 * max(1, round(SELECTED_SHARE * len(actions) / 2)), conditions.shape[1]
        parents = random.choice(len(actions), count, p=strengths / strengths.sum())
        mates = parents[np.arange(count) ^ 1]
        cuts = np.where(random.random(count // 2) < self.crossover, random.integers(length, size=count // 2), length)
        children = np.where(np.arange(length) < cuts.repeat(2)[:, None], conditions[parents], conditions[mates])
        mutated = random.random(children.shape) < self.mutation
        children = (children + np.where(mutated, random.integers(1, 3, children.shape), 0)) % 3
        crowds = random.integers(len(actions), size=(count, _CROWD))
        places = crowds[np.arange(count), strengths[crowds].argmin(axis=1)]  # each replaces a weak rule
        conditions[places], actions[places] = children, actions[parents]
        strengths[places] = (strengths[parents] + strengths[mates]) / 2
        return places

    def _scores(self, X: Floats) -> Floats:
        """Return the strength of each class's strongest matching rule. If no rule matches, use the nearest rules."""
        wrong_bits = _wrong_bits(self._encode(X), self.conditions_)
        nearest = wrong_bits == wrong_bits.min(axis=1, keepdims=True, initial=np.inf)
        bids = np.where(nearest, self.strengths_, 0)
        best = [bids[:, self.actions_ == each].max(axis=1, initial=0) for each in range(len(self.classes_))]
        return np.stack(best, axis=1)

    def describe_rules(self, feature_names: Sequence[str]) -> list[str]:
        """Return a sentence for each rule that survived training, the strongest first."""
        sentences = []
        for condition, action, strength in zip(self.conditions_, self.actions_, self.strengths_, strict=True):
            parts = np.split(condition, np.cumsum(self.widths_)[:-1])
            clauses = [
                f"{name} is {_ranges(part, origin, step)}"
                for name, part, origin, step in zip(feature_names, parts, self.origins_, self.steps_, strict=True)
                if (part != _WILD).any()
            ]
            premise = " and ".join(clauses) or "anything"
            sentences.append(f"If {premise}, then {self.classes_[action]} (strength {strength:.1f}).")
        return sentences


def _bits(levels: Indices, width: int) -> Indices:
    return levels[:, None] >> np.arange(width)[::-1] & 1


def _matches(messages: Indices, conditions: Indices) -> Mask:
    return _wrong_bits(messages, conditions) == 0


def _wrong_bits(messages: Indices, conditions: Indices) -> Floats:
    """Count the bits in which each message fails each rule's condition. The shape is (messages, rules)."""
    ones = messages.astype(np.float32)
    return ones @ (conditions == 0).T + (1 - ones) @ (conditions == 1).T


def _ranges(condition: Indices, origin: Any, step: Any) -> str:
    levels = 1 << len(condition)
    runs = stretches(_matches(_bits(np.arange(levels), len(condition)), condition[None])[:, 0])
    words = [
        f"{origin + start * step:.4g} or more"
        if end == levels
        else f"under {origin + end * step:.4g}"
        if start == 0
        else f"{origin + start * step:.4g} to {origin + end * step:.4g}"
        for start, end in runs
    ]
    if len(words) > 3:
        return f"in one of {len(words)} bands ({words[0]}, {words[1]}, ... {words[-1]})"
    return ", or ".join(words)
