"""Test models by cross-validation, on subjects that they were not trained on.

All scaling of features and all fitted choices are made inside each fold.
"""

import dataclasses
import time
from collections import Counter
from collections.abc import Sequence
from typing import Any

import joblib
import numpy as np
from sklearn.model_selection import LeaveOneOut, StratifiedKFold

from needlemg.conditioning.pieces import Progress
from needlemg.diagnosis.finding import abstentions
from needlemg.diagnosis.finding.answer import Answer
from needlemg.diagnosis.finding.classifiers import voting_panel
from needlemg.diagnosis.finding.decision import decide
from needlemg.diagnosis.finding.evidence import Evidence, Observations
from needlemg.diagnosis.finding.model import Model
from needlemg.diagnosis.finding.words import INCONCLUSIVE, LABELS
from needlemg.diagnosis.models.hybrid import majority, seeded
from needlemg.diagnosis.models.panel import Panel
from needlemg.diagnosis.models.voter import fit_together
from needlemg.diagnosis.reference.choice import Norms, choose
from needlemg.diagnosis.reference.values import UNITS
from needlemg.diagnosis.training import metrics, presets
from needlemg.diagnosis.training.cohort import Cohort
from needlemg.diagnosis.training.fitting import fit_model
from needlemg.diagnosis.training.measuring import no_progress
from needlemg.errors import InputError
from needlemg.measurement.cursors import CLINICAL
from needlemg.measurement.features import FEATURES, PARAMETERS, unit_table
from needlemg.recording import Floats, Indices

DEFAULT = "default"
SEEDS = 5
UNIT_COUNTS = (5, 10, 20)
_VOTERS = ("wisard", "sofm", "discriminant")
_DRAWS = 40
_FOLDS_TOGETHER = 40
_MAX_LEAVE_ONE_OUT = 100  # subjects
_FOLDS = 10

Folds = list[tuple[Indices, Indices]]  # the muscles to train on and to test
Findings = list[str | None]  # a class, or None, for each muscle


@dataclasses.dataclass(frozen=True, eq=False)
class _Run:
    findings: Findings
    training_s: float  # the time to train on every subject; measured only for seed 0
    answers: list[Answer] | None = None  # `answers` and `fewer_units` are only for the default model
    fewer_units: dict[str, dict[str, float]] | None = None


def evaluate(
    cohort: Cohort,
    models: Sequence[str] | None = None,
    *,
    seeds: int = SEEDS,
    folds: int | None = None,
    progress: Progress = no_progress,
) -> dict[str, Any]:
    """Cross-validate the named models, or all, and return the data that `needlemg evaluate --json` prints.

    Each model runs with `seeds` random seeds. Its figures are those of the seed with the median number correct.
    """
    # The papers' models need units from every muscle. If a muscle has none, the names of the voters select the votes of
    # the default model instead.
    published = [*presets.HYBRIDS, *presets.SINGLE, *([presets.UNIT_INPUT] if cohort.examples else [])]
    offered = [DEFAULT, *(_VOTERS if cohort.features is None else published)]
    if unknown := [name for name in models or () if name not in offered]:
        raise InputError(f"Unknown model {unknown[0]!r} for this table: choose from {', '.join(offered)}.")
    names = list(models or offered)
    members = {name: (DEFAULT,) if cohort.features is None else presets.HYBRIDS.get(name, (name,)) for name in names}
    splits = subject_folds(cohort, folds or (usual_folds(cohort) if cohort.examples else None))
    jobs = [
        (name, seed)
        for name in dict.fromkeys(each for own in members.values() for each in own)
        for seed in range(seeds)
    ]
    work = (
        joblib.delayed(_default if name == DEFAULT else _published)(cohort, name, seed, splits) for name, seed in jobs
    )
    runs: dict[tuple[str, int], _Run] = {}
    for job, run in zip(jobs, joblib.Parallel(n_jobs=-1, return_as="generator")(work), strict=True):
        runs[job] = run
        progress("Evaluating", len(runs), len(jobs))

    summaries = {}
    for name in names:
        own = [[runs[member, seed] for member in members[name]] for seed in range(seeds)]
        summaries[name] = _summary(cohort, [_joined(name, each) for each in own])
    return {
        "format": 1,
        "subjects": len(set(cohort.subjects)),
        "muscles": len(cohort.subjects),
        "folds": len(splits),
        "seeds": seeds,
        "models": summaries,
        "units_a_subject": runs[DEFAULT, 0].fewer_units if DEFAULT in names else None,
    }


def usual_folds(cohort: Cohort) -> int | None:
    """Return the number of folds for a large cohort. Otherwise return None, which means to leave one subject out."""
    subjects = dict(zip(cohort.subjects, cohort.labels, strict=True))
    return min(_FOLDS, *Counter(subjects.values()).values()) if len(subjects) > _MAX_LEAVE_ONE_OUT else None


def subject_folds(cohort: Cohort, folds: int | None, seed: int = 0) -> Folds:
    """Divide the muscles into folds, keeping each subject's muscles together. None leaves out one subject at a time."""
    subjects = dict(zip(cohort.subjects, cohort.labels, strict=True))
    labels, owners = list(subjects.values()), np.array([list(subjects).index(each) for each in cohort.subjects])
    if folds is not None and not 2 <= folds <= (smallest := min(Counter(labels).values())):
        raise InputError(f"Choose from 2 to {smallest} folds, the size of the smallest class.")
    splitter = LeaveOneOut() if folds is None else StratifiedKFold(folds, shuffle=True, random_state=seed)
    tested = [np.isin(owners, test) for _, test in splitter.split(labels, labels)]
    return [(np.flatnonzero(~each), np.flatnonzero(each)) for each in tested]


def _default(cohort: Cohort, name: str, seed: int, splits: Folds) -> _Run:
    def fitted(chosen: Indices) -> Model | Panel:
        if cohort.examples:
            return fit_model([cohort.examples[at] for at in chosen], seed)
        return Panel(random_state=seed).fit(_inputs(cohort, name)[chosen], cohort.labels[chosen])

    answers: dict[int, Answer] = {}
    tallies: dict[int, Counter[str]] = {count: Counter() for count in UNIT_COUNTS}
    for train, test in splits:
        model = fitted(train)
        for at in test.tolist():
            if isinstance(model, Panel):
                answers[at] = voting_panel.from_features(model, _inputs(cohort, name)[at])
                continue
            example = (cohort.examples or [])[at]
            norms = choose(example.muscle, example.age, (), model.muscles)
            answers[at] = decide(
                model, example.evidence, norms, values=None if cohort.duration_rule == CLINICAL else ()
            )
            for count, tally in tallies.items() if seed == 0 else ():
                findings = _with_fewer_units(model, example.evidence, norms, count)
                tally.update(metrics.outcome(example.label, each) for each in findings)
    began = time.perf_counter()
    if seed == 0:
        fitted(np.arange(len(cohort.labels)))
    fewer = {
        str(count): {
            "subjects": tally.total() // _DRAWS,
            **{each: round(tally[each] / tally.total(), 3) for each in metrics.OUTCOMES},
        }
        for count, tally in tallies.items()
        if tally
    }
    ordered = [answers[at] for at in sorted(answers)]
    return _Run([each.finding for each in ordered], time.perf_counter() - began, ordered, fewer or None)


def _with_fewer_units(model: Model, evidence: Evidence, norms: Norms, count: int) -> list[str]:
    """Return the findings from repeated random draws of `count` of the muscle's units, without its other evidence."""
    rows = evidence.observations.get(UNITS, (np.zeros(0),))[0]
    if len(rows) < count or UNITS not in model.classifier.parts(norms.muscle):
        return []
    random, findings = np.random.default_rng(0), []
    for _ in range(_DRAWS):
        drawn: dict[str, Observations] = {UNITS: (random.permutation(rows)[:count], np.ones(count))}
        answer, _ = model.classifier.classify(dataclasses.replace(evidence, observations=drawn), norms, ())
        findings.append(answer.widened(abstentions.about_agreement(answer)).finding)
    return findings


def _published(cohort: Cohort, name: str, seed: int, splits: Folds) -> _Run:
    model, inputs = presets.preset(name), _inputs(cohort, name)
    findings = np.full(len(cohort.subjects), None)
    for start in range(0, len(splits), _FOLDS_TOGETHER):
        batch = splits[start : start + _FOLDS_TOGETHER]
        voters = [seeded(model, seed) for _ in batch]
        fit_together(voters, [(inputs[train], cohort.labels[train]) for train, _ in batch])
        for voter, (_, test) in zip(voters, batch, strict=True):
            findings[test] = voter.vote(inputs[test])
    began = time.perf_counter()
    if seed == 0:
        model.fit(inputs, cohort.labels)
    return _Run(findings.tolist(), time.perf_counter() - began)


def _inputs(cohort: Cohort, name: str) -> Floats:
    if name != presets.UNIT_INPUT:
        return np.asarray(cohort.features)[:, : len(FEATURES)]
    rows = []
    for units in cohort.papers_units:
        # Units have no order of their own, so 20 are taken evenly from the smallest to the largest.
        table = unit_table(sorted(units, key=lambda unit: unit.amplitude_uv))
        chosen = np.rint(np.linspace(0, len(table) - 1, presets.UNIT_INPUT_UNITS)).astype(int)
        rows.append(table[chosen, : len(PARAMETERS)].ravel())
    return np.array(rows)


def _joined(name: str, members: list[_Run]) -> _Run:
    if name == DEFAULT:
        return members[0]
    if members[0].answers:
        return _Run([each.votes.get(name) for each in members[0].answers], members[0].training_s)
    findings = majority(np.array([each.findings for each in members], object), LABELS)
    return _Run(findings.tolist(), sum(each.training_s for each in members))


def _summary(cohort: Cohort, runs: list[_Run]) -> dict[str, Any]:
    labels = cohort.labels.tolist()
    spelt = [[each or INCONCLUSIVE for each in run.findings] for run in runs]
    scores = [metrics.score(labels, findings) for findings in spelt]
    median = sorted(range(len(runs)), key=lambda seed: scores[seed]["correct"])[(len(runs) - 1) // 2]
    summary = {
        **scores[median],
        **metrics.by_subject(labels, cohort.subjects, spelt[median], runs[median].answers),
        "correct_by_seed": [each["correct"] for each in scores],
        "patients_called_normal_by_seed": [each["patients_called_normal"] for each in scores],
        "training_s": round(runs[0].training_s, 5),
        "answers": dict(zip(cohort.names, spelt[median], strict=True)),
    }
    # Wilson's interval would treat a subject's muscles as independent.
    if len(set(cohort.subjects)) < len(cohort.subjects):
        summary["interval"] = summary["intervals"]["correct"]
    return summary
