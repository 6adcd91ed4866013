"""Score a model's answers against the true classes."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from needlemg.diagnosis.finding.answer import Answer
from needlemg.diagnosis.finding.words import INCONCLUSIVE, LABELS
from needlemg.recording import Floats

OUTCOMES = ("correct", INCONCLUSIVE, "wrong")
_RESAMPLINGS = 1000
_BINS = (0.5, 0.6, 0.7, 0.8, 0.9)  # the edges of the bins of the likeliest class's probability
_Z_95 = 1.959964


def interval(correct: int, total: int) -> tuple[float, float]:
    """Return Wilson's 95% interval for a proportion."""
    centre = (correct + _Z_95**2 / 2) / (total + _Z_95**2)
    half = _Z_95 * math.sqrt(correct * (total - correct) / total + _Z_95**2 / 4) / (total + _Z_95**2)
    return round(max(0.0, centre - half), 3), round(min(1.0, centre + half), 3)


def score(labels: Sequence[str], answers: Sequence[str]) -> dict[str, Any]:
    """Return counts, the confusion matrix, and the seven metrics of Pattichis et al. 1995 in percent.

    A patient who is given the other disease is a false positive: a positive diagnosis that the physician did not make.
    An inconclusive answer is neither positive nor negative, so it lowers only the correct classifications and the
    recall.
    """
    pairs = list(zip(labels, answers, strict=True))
    true_negative = pairs.count(("normal", "normal"))
    correct = sum(label == answer for label, answer in pairs)
    true_positive = correct - true_negative
    false_negative = sum(label != "normal" and answer == "normal" for label, answer in pairs)
    inconclusive = sum(answer == INCONCLUSIVE for answer in answers)
    false_positive = len(pairs) - correct - false_negative - inconclusive

    def percent(part: int, whole: int) -> float | None:
        return round(100 * part / whole, 1) if whole else None

    return {
        "correct": correct,
        "inconclusive": inconclusive,
        "wrong": false_negative + false_positive,
        "patients_called_normal": false_negative,
        "interval": interval(correct, len(pairs)),
        "confusion": {
            label: {answer: pairs.count((label, answer)) for answer in (*LABELS, INCONCLUSIVE)} for label in LABELS
        },
        "metrics": {
            "correct_classifications": percent(correct, len(pairs)),
            "false_positives": percent(false_positive, true_negative + false_positive),
            "false_negatives": percent(false_negative, true_positive + false_negative),
            "sensitivity": percent(true_positive, true_positive + false_negative),
            "specificity": percent(true_negative, true_negative + false_positive),
            "recall": percent(true_positive, sum(label != "normal" for label in labels)),
            "precision": percent(true_positive, true_positive + false_positive),
        },
    }


def outcome(label: str, answer: str) -> str:
    return "correct" if answer == label else answer if answer == INCONCLUSIVE else "wrong"


def by_subject(
    labels: Sequence[str], subjects: Sequence[str], findings: Sequence[str], answers: Sequence[Answer] | None = None
) -> dict[str, Any]:
    """Return the share of the muscles with each outcome, with 95% intervals from resampling whole subjects.

    If `answers` is given, the balanced accuracy is that of the likeliest class. The result then also describes the
    calibration, the voters and the classes that remain.
    """
    _, firsts, owners = np.unique(subjects, return_index=True, return_inverse=True)
    truth, random = np.array(labels), np.random.default_rng(0)
    draws = np.ones((1 + _RESAMPLINGS, len(firsts)))  # the first row is the original sample
    for label in sorted(set(truth[firsts])):  # resample within each class, so that no class is ever missing
        own = np.flatnonzero(truth[firsts] == label)
        draws[1:, own] = random.multinomial(len(own), np.full(len(own), 1 / len(own)), _RESAMPLINGS)
    weights = draws[:, owners]
    classes = (truth[:, None] == np.unique(truth)).astype(float)
    balanced = weights * ((1 / np.maximum(weights @ classes, 1)) @ classes.T)

    def mean(values: Any, over: Floats = weights) -> Floats:
        return over @ np.asarray(values, float) / np.maximum(over.sum(axis=1), 1e-9)

    outcomes = np.array([outcome(*pair) for pair in zip(labels, findings, strict=True)])
    right = truth == np.array([each.likeliest for each in answers] if answers else findings, object)
    figures = {name: mean(outcomes == name) for name in OUTCOMES}
    figures["patients_called_normal"] = mean(np.array(findings) == "normal", np.where(truth != "normal", weights, 0))
    shares = {name: round(float(each[0]), 4) for name, each in figures.items()}
    figures["balanced_accuracy"] = mean(right, balanced)
    summary: dict[str, Any] = {"balanced_accuracy": round(float(figures["balanced_accuracy"][0]), 4), "shares": shares}
    if answers:
        # The probabilities take the classes as equally likely, so here too each class weighs the same.
        chances = np.array([[(each.probabilities or {}).get(label, 1 / 3) for label in LABELS] for each in answers])
        sureness = chances.max(axis=1)
        bins = [own for at in range(len(_BINS) + 1) if (own := np.digitize(sureness, _BINS) == at).any()]
        targets = np.where(truth[:, None] == LABELS, 1.0, 0.0)
        figures["brier"] = mean(((chances - targets) ** 2).sum(axis=1), balanced)
        figures["calibration_error"] = np.sum(
            [np.abs(mean(np.where(own, right.astype(float) - sureness, 0), balanced)) for own in bins], axis=0
        )
        summary["calibration"] = {
            "brier": round(float(figures["brier"][0]), 4),
            "error": round(float(figures["calibration_error"][0]), 4),
            "bins": [
                {
                    "muscles": int(own.sum()),
                    "probability": round(float(mean(sureness, np.where(own, balanced, 0))[0]), 3),
                    "correct": round(float(mean(right, np.where(own, balanced, 0))[0]), 3),
                }
                for own in bins
            ],
        }
        remains = np.array([label in each.classes for label, each in zip(labels, answers, strict=True)])
        sets = {
            "true_class_remains": mean(remains),
            "a_class_ruled_out": mean([len(each.classes) < len(LABELS) for each in answers]),
            **{
                f"{label}_remains": mean(remains, np.where(truth == label, weights, 0))
                for label in LABELS
                if label in labels
            },
        }
        summary["consistent_with"] = {name: round(float(each[0]), 4) for name, each in sets.items()}
        figures |= sets
        summary["voters"] = {
            voter: round(float(mean(truth == np.array([each.votes.get(voter) for each in answers]), balanced)[0]), 4)
            for voter in ("wisard", "sofm", "discriminant")
        }
    intervals = {name: np.percentile(each[1:], [2.5, 97.5]).round(3).tolist() for name, each in figures.items()}
    return {**summary, "intervals": intervals}
