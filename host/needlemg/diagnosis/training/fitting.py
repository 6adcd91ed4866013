"""Fits the classifiers. Whatever is chosen here is chosen from the muscles that are given, and nothing else."""

import dataclasses
import functools
import itertools
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from needlemg.diagnosis.finding.classifiers.adjustment import following
from needlemg.diagnosis.finding.classifiers.combined_evidence import CombinedEvidenceClassifier
from needlemg.diagnosis.finding.classifiers.single_evidence import Odds, SingleEvidenceClassifier
from needlemg.diagnosis.finding.evidence import MEASURES_OF, Observations
from needlemg.diagnosis.finding.model import Model, healthy_means
from needlemg.diagnosis.finding.pooling import MIN_UNITS
from needlemg.diagnosis.finding.words import LABELS
from needlemg.diagnosis.models.blended import BlendedDiscriminant
from needlemg.diagnosis.models.calibration import Calibration
from needlemg.diagnosis.models.conformal import Cutoffs, enough
from needlemg.diagnosis.models.envelope import Envelope
from needlemg.diagnosis.models.kohonen import KohonenMap
from needlemg.diagnosis.models.novelty import Novelty
from needlemg.diagnosis.models.wisard import Wisard
from needlemg.diagnosis.reference import published
from needlemg.diagnosis.reference.cloud import Cloud
from needlemg.diagnosis.reference.values import DENSE, SPARSE, UNITS
from needlemg.diagnosis.training.cohort import Example
from needlemg.measurement.features import MUSCLE_MEASURES
from needlemg.recording import Floats, Indices, Mask

# The share of held-out muscles that may lose their own class. A patient's label goes with a spared muscle too, and a
# myopathy spares the most.
MISSES = {"normal": 0.04, "myopathic": 0.16, "neurogenic": 0.11}
_INTRUSION = 0.02  # of the other classes' muscles, that may get a class alone; so at most 4% of all are wrong
# (to remain, to stand alone), where the subjects are too few to set them: near those of the Algiers set
_USUAL_CUTOFFS = {"normal": (0.25, 0.7), "myopathic": (0.25, 0.6), "neurogenic": (0.33, 0.6)}

# Of the healthy range, in standard deviations. A pattern's is wider, since effort moves its measures together.
_HEALTHY_WIDTHS = {UNITS: 1.5, SPARSE: 2.5, DENSE: 2.0}
_LEAST_SPREAD = 0.25  # of single observations, that muscles are taken to differ by
_SHAPE_SHARES = (0.3, 0.6, 0.9)
_INNER_FOLDS = 8
_MIN_SHARE = 0.4  # of a muscle's recordings; a few strays at another effort are not typical of that effort
_MIN_OWN_SUBJECTS = 12  # of each class, for a muscle to get a classifier of its own
_OTHER_MUSCLES = 0.2  # the weight that they have in it
_MIN_KNOWN_SHARE = 0.25  # of the training muscles, for a classifier to be said to know that muscle
_ROWS_A_CLASS = 200

_ALWAYS_USED = ("duration_ms", "amplitude_uv", "rise_time_ms", "spike_duration_ms")
_UNIT_CHOICES = tuple(  # with all the measures on trial, and then without each in turn
    [*_ALWAYS_USED, *tried]
    for tried in (
        ("instability", "phases", "turns", "thickness_ms", "firing_rate_hz"),
        ("phases", "turns", "thickness_ms", "firing_rate_hz"),
        ("instability", "papers_phases", "papers_turns", "thickness_ms", "firing_rate_hz"),
        ("instability", "phases", "turns", "firing_rate_hz"),
        ("instability", "phases", "turns", "thickness_ms"),
    )
)


@dataclass(frozen=True, eq=False)
class _Case:
    subject: str
    label: int
    muscle: str
    copies: Sequence[Observations]  # as recorded, then each altered copy; all adjusted for age

    @functools.cached_property
    def means(self) -> list[Floats]:
        return [np.average(rows, axis=0, weights=weights) for rows, weights in self.copies]


def fit_model(examples: Sequence[Example], seed: int = 0) -> Model:
    """A kind of evidence gets classifiers if every class offers it; one that lacked a class would misname it."""
    classes = [label for label in LABELS if any(each.label == label for each in examples)]
    classifiers = []
    for kind in MEASURES_OF:
        cases = _cases(examples, kind, classes)
        if len({case.label for case in cases}) == len(classes):
            measures = _best_measures(kind, cases, classes, seed)
            cases = _narrowed(cases, kind, measures)
            classifiers += _classifiers(kind, measures, cases, [""], classes, seed)
            classifiers += _classifiers(kind, measures, cases, _well_known(cases, len(classes)), classes, seed)
    with_units = [each for each in examples if UNITS in each.evidence.observations and each.evidence.units[1:]]
    with_units = _fullest(with_units, classes)
    names, labels = (
        [name for name in MUSCLE_MEASURES if not name.startswith("papers_")],
        [each.label for each in with_units],
    )
    measured = [each.unit_measures for each in with_units]
    rows = np.array([[own.get(name, np.nan) for name in names] for own in measured]).reshape(-1, len(names))
    return Model(
        CombinedEvidenceClassifier(classes, classifiers, healthy_means(names, labels, rows)),
        feature_names=names,
        labels=labels,
        features=rows,
        muscle=", ".join(sorted({each.muscle for each in examples if each.muscle})) or None,
        cloud=Cloud.fit([pattern for each in examples if each.label == "normal" for pattern in each.evidence.patterns]),
    )


def usual_cutoffs(classes: Sequence[str]) -> Cutoffs:
    return Cutoffs(*np.array([_USUAL_CUTOFFS[label] for label in classes]).T)


def healthy_range(kind: str, means: Floats, labels: Indices, weights: Floats, normal: int, spreads: Floats) -> Envelope:
    """`spreads` are those of single observations."""
    return Envelope.fit(means, labels, weights, normal, _HEALTHY_WIDTHS[kind], _LEAST_SPREAD * spreads)


def _cases(examples: Sequence[Example], kind: str, classes: list[str]) -> list[_Case]:
    having = [each for each in examples if each.evidence.shares([kind]).get(kind, 0) >= _MIN_SHARE]
    cases = []
    for each in having if kind == DENSE else _fullest(having, classes):
        ageing = following(MEASURES_OF[kind], np.full(2, published.ageing(each.age) / 2))
        copies = [(rows - ageing, weights) for rows, weights in each.copies(kind)]
        cases.append(_Case(each.subject, classes.index(each.label), each.muscle, copies))
    return cases


def _fullest(examples: list[Example], classes: list[str]) -> list[Example]:
    """Those with enough units for a finding, if each class has some. The others show mostly one needle site's luck."""
    full = [each for each in examples if len(each.evidence.units) >= MIN_UNITS and UNITS in each.evidence.observations]
    subjects = Counter(label for _, label in {(each.subject, each.label) for each in full})
    return full if all(subjects[label] > 1 for label in classes) else examples


def _well_known(cases: Sequence[_Case], classes: int) -> list[str]:
    """The muscles that get classifiers of their own; none if there is only one."""
    subjects = Counter((muscle, label) for muscle, label, _ in {(c.muscle, c.label, c.subject) for c in cases})
    named = sorted({case.muscle for case in cases} - {""})
    many = [name for name in named if all(subjects[name, label] >= _MIN_OWN_SUBJECTS for label in range(classes))]
    return many if named[1:] else []


def _best_measures(kind: str, cases: list[_Case], classes: list[str], seed: int) -> list[str]:
    """Of the units' measures, the choice that best predicts subjects who are held out."""
    if kind != UNITS:
        return list(MEASURES_OF[kind])

    def loss(measures: list[str]) -> float:
        return _calibration(_held_out(kind, _narrowed(cases, kind, measures), [""], classes, seed), seed)[0]

    return min(_UNIT_CHOICES, key=loss)


def _narrowed(cases: list[_Case], kind: str, measures: list[str]) -> list[_Case]:
    columns = [MEASURES_OF[kind].index(name) for name in measures]
    return [
        dataclasses.replace(case, copies=[(rows[:, columns], weights) for rows, weights in case.copies])
        for case in cases
    ]


def _normal(classes: list[str]) -> int | None:
    return classes.index("normal") if "normal" in classes else None


def _held_out(kind: str, cases: list[_Case], muscles: list[str], classes: list[str], seed: int) -> dict[_Case, Odds]:
    """For each case, odds that were fitted without its subject."""
    held_out: dict[_Case, Odds] = {}
    for held, muscle in itertools.product(_folds(cases, seed), muscles):
        fitted = _odds(kind, list(itertools.compress(cases, ~held)), muscle, _normal(classes))
        held_out |= {case: fitted for case in itertools.compress(cases, held) if muscle in ("", case.muscle)}
    return held_out


def _classifiers(
    kind: str, measures: list[str], cases: list[_Case], muscles: list[str], classes: list[str], seed: int
) -> list[SingleEvidenceClassifier]:
    """One for each of `muscles`, calibrated together on held-out subjects. The name "" is for the general one."""
    if not muscles:
        return []
    held_out = _held_out(kind, cases, muscles, classes, seed)
    _, share, calibration = _calibration(held_out, seed)
    log_odds = [_calibrated(odds, share, calibration).of(*case.copies[0]) for case, odds in held_out.items()]
    cutoffs = Cutoffs.fit(
        softmax(log_odds, axis=1) if held_out else np.zeros((0, len(classes))),
        np.array([case.label for case in held_out], int),
        misses=np.array([MISSES[label] for label in classes]),
        intrusions=np.full(len(classes), _INTRUSION),
        usual=usual_cutoffs(classes),
    )
    counts = Counter(classes[case.label] for case in held_out)
    fitted = all(
        enough(counts[label], MISSES[label]) and enough(len(held_out) - counts[label], _INTRUSION) for label in classes
    )
    odds = [_calibrated(_odds(kind, cases, muscle, _normal(classes)), share, calibration) for muscle in muscles]
    return [
        _classifier(kind, measures, cases, *each, cutoffs, fitted, seed) for each in zip(muscles, odds, strict=True)
    ]


def _weight(case: _Case, muscle: str) -> float:
    return (1 if muscle in ("", case.muscle) else _OTHER_MUSCLES) / len(case.copies)


def _means(cases: Sequence[_Case], muscle: str) -> tuple[Floats, Indices, Floats]:
    """Of every copy: its mean observation, its class and its weight."""
    rows = [(mean, case.label, _weight(case, muscle)) for case in cases for mean in case.means]
    means, labels, weights = map(np.array, zip(*rows, strict=True))
    return means, labels, weights


def _observations(cases: Sequence[_Case]) -> tuple[Floats, Indices]:
    parts = [(rows, np.full(len(rows), case.label)) for case in cases for rows, _ in case.copies]
    return np.concatenate([rows for rows, _ in parts]), np.concatenate([labels for _, labels in parts])


def _odds(kind: str, cases: Sequence[_Case], muscle: str, normal: int | None) -> Odds:
    # A muscle counts as the root of its observations: more than one, and far less than all.
    counts = [each / max(each.sum(), 1) ** 0.5 * _weight(case, muscle) for case in cases for _, each in case.copies]
    discriminant = BlendedDiscriminant.fit(*_observations(cases), np.concatenate(counts))
    healthy = None if normal is None else healthy_range(kind, *_means(cases, muscle), normal, discriminant.spreads)
    return Odds(discriminant, healthy, Calibration())


def _calibrated(odds: Odds, shape_share: float, calibration: Calibration) -> Odds:
    return Odds(dataclasses.replace(odds.discriminant, shape_share=shape_share), odds.healthy, calibration)


def _calibration(held_out: dict[_Case, Odds], seed: int) -> tuple[float, float, Calibration]:
    """The least loss on the held-out cases, and the blend and the calibration that give it."""
    trials = [(np.inf, _SHAPE_SHARES[0], Calibration())]
    weights, labels = [case.copies[0][1] for case in held_out], [case.label for case in held_out]
    for share in _SHAPE_SHARES if held_out else ():
        blends = (dataclasses.replace(odds.discriminant, shape_share=share) for odds in held_out.values())
        scores = [blend.scores(case.copies[0][0]) for case, blend in zip(held_out, blends, strict=True)]
        calibration, loss = Calibration.fit(scores, weights, labels, seed)
        trials.append((loss, share, calibration))
    return min(trials, key=lambda trial: trial[0])


def _folds(cases: Sequence[_Case], seed: int) -> list[Mask]:
    """Which cases each leaves out. Subjects are dealt out class by class; none if a fold would lose a class."""
    labels = np.array([case.label for case in cases])
    names, firsts, own = np.unique([case.subject for case in cases], return_index=True, return_inverse=True)
    order = np.lexsort([np.random.default_rng(seed).permutation(len(names)), labels[firsts]])
    fold_of = (np.argsort(order) % _INNER_FOLDS)[own]
    folds = [fold_of == each for each in np.unique(fold_of)]
    return folds if all(set(labels[~held]) == set(labels) for held in folds) else []


def _classifier(
    kind: str,
    measures: list[str],
    cases: list[_Case],
    muscle: str,
    odds: Odds,
    cutoffs: Cutoffs,
    cutoffs_fitted: bool,
    seed: int,
) -> SingleEvidenceClassifier:
    means, labels, weights = _means(cases, muscle)
    projection = _projection(odds)
    # Both voters count examples, so each class gives them as many. They would also learn each stray one by heart,
    # so those that lie among another class are edited out (after Wilson 1972).
    discriminant = odds.discriminant
    own_side = (discriminant.scaled(means) @ discriminant.weights + discriminant.offsets).argmax(axis=1) == labels
    weights = weights * np.where(own_side, 1, 1e-9)
    random = np.random.default_rng(seed)
    chances = [weights * (labels == each) for each in np.unique(labels)]
    chosen = np.concatenate([random.choice(len(own), _ROWS_A_CLASS, p=own / own.sum()) for own in chances])
    positions = odds.summary(means[chosen]) @ projection
    wisard = Wisard(32, tuple_size=6, thermometer=True, bleaching=True, wirings=4, random_state=seed)
    own = [case for case in cases if muscle in ("", case.muscle)]
    named = Counter(case.muscle for case in own if case.muscle)
    return SingleEvidenceClassifier(
        kind,
        muscles=sorted(name for name, count in named.items() if count >= _MIN_KNOWN_SHARE * max(named.values())),
        general=not muscle,
        odds=odds,
        cutoffs=cutoffs,
        novelty=Novelty.fit(*_observations(cases)),
        projection=projection,
        wisard=wisard.fit(positions, labels[chosen]),
        sofm=KohonenMap(8, epochs=5, random_state=seed).fit(positions, labels[chosen]),
        known=np.array([case.means[0] for case in own]).round(4),
        labels=np.array([case.label for case in own]),
        measures=measures,
        cutoffs_fitted=cutoffs_fitted,
    )


def _projection(odds: Odds) -> Floats:
    """An axis for each pair of classes, along which the regression parts them.

    Among all the measures, the few muscles lie too far apart for either voter.
    """
    weights, normal = odds.discriminant.weights, odds.healthy.label if odds.healthy else None
    nothing, axes = np.zeros(len(weights)), []
    for first, second in itertools.combinations(range(weights.shape[1]), 2):
        along = weights[:, first] - weights[:, second]
        axes.append(np.r_[nothing, along, -1] if first == normal else np.r_[along, nothing, 0])
    return np.column_stack(axes)
