"""Measures how often the shipped model's design gives the right finding for subjects who were held out.

The model is tested on the recordings as they are, after ordinary changes such as noise or another gain, and on a muscle
that it was not trained on.

Run `python -m bench.findings`.
"""

import dataclasses
import functools
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, cast

import joblib
import numpy as np

from bench.tables import data_folder, print_table
from needlemg import Recording, read
from needlemg.analysis.one_channel import analyze_as_evidence
from needlemg.analysis.result import Analysis
from needlemg.diagnosis.finding.answer import Answer
from needlemg.diagnosis.finding.classifiers.combined_evidence import CombinedEvidenceClassifier
from needlemg.diagnosis.finding.decision import decide
from needlemg.diagnosis.finding.evidence import Evidence, gather
from needlemg.diagnosis.finding.model import Model
from needlemg.diagnosis.reference import laboratory
from needlemg.diagnosis.reference.choice import choose
from needlemg.diagnosis.training import metrics
from needlemg.diagnosis.training.alterations import (
    Change,
    altered,
    drifting,
    filtered,
    first,
    scaled,
    with_hum_and_wander,
    with_noise,
)
from needlemg.diagnosis.training.cohort import Cohort, Example, load_cohort
from needlemg.diagnosis.training.evaluation import subject_folds
from needlemg.diagnosis.training.fitting import fit_model
from needlemg.diagnosis.training.healthy import tables_of
from needlemg.diagnosis.training.table import read_table
from needlemg.formats.folders import expand
from needlemg_sim import front_end

TABLES = ("n2001/subjects.csv", "algiers/recordings.csv")
SEEDS = 5
AS_RECORDED = "As recorded"

_JOINED_SITES = 6
_SET_HEADINGS = ("Right alone", "Wrong alone", "True class remains", "A class ruled out", "Patients called normal")

Variants = dict[str, dict[int, Evidence]]  # by change, then by position in the cohort
Answers = dict[int, Answer]


def through_board(recording: Recording, gain: float) -> Recording:
    """Return a recording as the simulated front end and ADC would deliver it."""
    step_uv = front_end.REFERENCE_UV / front_end.CODES / gain
    counts = front_end.convert(front_end.at_the_needle(recording), gain) - front_end.CODES / 2
    return Recording(counts * step_uv, 20_000, limits_uv=(-2048 * step_uv, 2047 * step_uv))


def by(change: Change) -> Callable[[Recording], Recording]:
    return lambda recording: altered(recording, change)


def twice_as_fast(recording: Recording) -> Recording:
    return dataclasses.replace(recording, rate_hz=2 * recording.rate_hz)


N2001_CHANGES = {
    "10 µV of noise": by(with_noise(10)),
    "A 20 Hz high-pass": by(filtered(20)),
    "Gain × 0.7": by(scaled(0.7)),
    "Gain × 1.4": by(scaled(1.4)),
    "5 s a site": by(first(5)),
}
ALGIERS_CHANGES = {
    "Hum and wander": by(with_hum_and_wander),
    "A 20 Hz high-pass and a notch": by(filtered(20, 50)),
    "Our board, ±2.5 mV": functools.partial(through_board, gain=front_end.GAINS[0]),
    "A swaying needle": by(drifting(3)),
    "Gain × 0.7": by(scaled(0.7)),
    "Gain × 1.4": by(scaled(1.4)),
}


def analysis_of(path: Path, change: Callable[[Recording], Recording] = lambda each: each) -> Analysis:
    return analyze_as_evidence(change(read(path)), "pursuit", None)


def evidence_of(paths: Sequence[Path], change: Callable[[Recording], Recording] = lambda each: each) -> Evidence:
    return gather([analysis_of(path, change) for path in paths])


def variants(cohort: Cohort, laboratory_number: int, changes: dict[str, Any]) -> Variants:
    """Return the evidence of one laboratory's muscles, as recorded and after each of the changes."""
    paths: dict[tuple[str, str, str], list[Path]] = {}
    for row in read_table(data_folder() / TABLES[laboratory_number - 1]).rows:
        paths.setdefault((row.subject, row.side, row.muscle), []).extend(expand([row.path] if row.path else []))
    places = [at for at, subject in enumerate(cohort.subjects) if subject.startswith(f"{laboratory_number}/")]
    found = {AS_RECORDED: {at: (cohort.examples or [])[at].evidence for at in places}}
    for name, change in changes.items():
        changed = joblib.Parallel(n_jobs=-1)(joblib.delayed(evidence_of)(own, change) for own in paths.values())
        found[name] = dict(zip(places, changed, strict=True))
    return found


def models(examples: Sequence[Example], left_out: Sequence[Sequence[int]], seed: int = 0) -> dict[int, Model]:
    """Return, for each muscle that is held out, a model that was trained without it."""
    work = (joblib.delayed(fit_model)([e for at, e in enumerate(examples) if at not in out], seed) for out in left_out)
    return {at: model for out, model in zip(left_out, joblib.Parallel(n_jobs=-1)(work), strict=True) for at in out}


def answers_of(
    cohort: Cohort, held_out: dict[int, Model], muscles: dict[int, Evidence], name: str | None = None
) -> Answers:
    """Return each muscle's answer from the model that held it out. With `name`, every muscle is given that name."""
    answers = {}
    for at, evidence in muscles.items():
        example, model = (cohort.examples or [])[at], held_out[at]
        norms = choose(example.muscle if name is None else name, example.age, model.reference, model.muscles)
        answers[at] = decide(model, evidence, norms)
    return answers


def summary(cohort: Cohort, answers: Answers) -> dict[str, Any]:
    labels, subjects = [cohort.labels[at] for at in answers], [cohort.subjects[at] for at in answers]
    return metrics.by_subject(labels, subjects, [each.finding for each in answers.values()], list(answers.values()))


def set_cells(cohort: Cohort, answers: Answers) -> list[str]:
    found = summary(cohort, answers)
    figures = found["shares"] | found["consistent_with"]
    names = ("correct", "wrong", "true_class_remains", "a_class_ruled_out", "patients_called_normal")
    return [f"{figures[name]:.1%}" for name in names]


def figure_rows(runs: Sequence[dict[str, Any]]) -> Iterator[tuple[str, ...]]:
    """Yield each figure's mean and range over the runs, and its 95% interval in the first run."""
    flat = [
        {"balanced_accuracy": run["balanced_accuracy"], **run["shares"], **run["consistent_with"]}
        | {"calibration_error": run["calibration"]["error"], **run["voters"]}
        for run in runs
    ]
    for name in flat[0]:
        values = [each[name] for each in flat]
        interval = "{:.1%} to {:.1%}".format(*runs[0]["intervals"][name]) if name in runs[0]["intervals"] else ""
        yield name, f"{np.mean(values):.1%}", f"{min(values):.1%} to {max(values):.1%}", interval


def report_algiers(cohort: Cohort, muscles: Variants) -> None:
    examples, recorded = cohort.examples or [], muscles[AS_RECORDED]
    folds = [models(examples, [test.tolist() for _, test in subject_folds(cohort, 10, s)], s) for s in range(SEEDS)]
    runs = [summary(cohort, answers_of(cohort, each, recorded)) for each in folds]
    print_table(("Algiers", "Mean", "Range over draws of the folds", "95% interval"), figure_rows(runs))
    rows = [(name, *set_cells(cohort, answers_of(cohort, folds[0], each))) for name, each in muscles.items()]
    for words, name in (("Unnamed", ""), ("Called a vastus lateralis", "vastus lateralis")):
        rows.append((words, *set_cells(cohort, answers_of(cohort, folds[0], recorded, name))))
    print_table(("Algiers", *_SET_HEADINGS), rows)
    print("Effort of the muscles:", dict(Counter(each.effort for each in recorded.values())))


def other_muscle_rows(cohort: Cohort, recorded: dict[int, Evidence]) -> Iterator[tuple[str, ...]]:
    """Yield the scores of a model that is trained on one muscle and tested on the other.

    The tested subjects are held out of both the model and the normal values.
    """
    examples = cohort.examples or []
    folds = [set(test.tolist()) for _, test in subject_folds(cohort, 10)]
    for trained, tested in (("biceps brachii", "deltoid"), ("deltoid", "biceps brachii")):
        others = {at for at, each in enumerate(examples) if at not in recorded or each.muscle != trained}
        held_out: dict[int, Model] = {}
        own: dict[int, Model] = {}
        fitted = joblib.Parallel(n_jobs=-1)(
            joblib.delayed(fit_model)([e for at, e in enumerate(examples) if at not in others | fold]) for fold in folds
        )
        muscles = {at: each for at, each in recorded.items() if examples[at].muscle == tested}
        for fold, model in zip(folds, fitted, strict=True):
            model = dataclasses.replace(model, muscle=trained)
            healthy = [examples[at] for at in muscles if at not in fold and examples[at].label == "normal"]
            values = laboratory.build(
                [laboratory.Healthy(e.subject, tested, None, tables_of(e.evidence)) for e in healthy]
            )
            held_out |= dict.fromkeys(fold, model)
            own |= dict.fromkeys(fold, dataclasses.replace(model, reference=tuple(values)))
        for words, answers in (
            ("none: taken for the trained muscle", answers_of(cohort, held_out, muscles, trained)),
            ("published", answers_of(cohort, held_out, muscles)),
            ("any limb's", answers_of(cohort, held_out, muscles, "vastus lateralis")),
            ("the laboratory's own", answers_of(cohort, own, muscles)),
        ):
            balanced = f"{summary(cohort, answers)['balanced_accuracy']:.1%}"
            yield f"{trained} to {tested}", words, *set_cells(cohort, answers), balanced


def without_quantiles(model: Model) -> Model:
    whole = cast(CombinedEvidenceClassifier, model.classifier)
    parts = [dataclasses.replace(each, spread=None) for each in whole.classifiers]
    return dataclasses.replace(model, classifier=dataclasses.replace(whole, classifiers=parts))


def early_disease_rows(cohort: Cohort, held_out: dict[int, Model]) -> Iterator[tuple[object, ...]]:
    """Yield the outcomes for patients in whom half of the muscle seems spared.

    Each held-out patient's first sites are joined with the same number of sites from each control in turn.
    """
    folders = {at: data_folder() / "n2001" / cohort.subjects[at].removeprefix("1/") for at in held_out}
    sites = {at: [analysis_of(path) for path in expand([own])[:_JOINED_SITES]] for at, own in folders.items()}
    controls = [own for at, own in sites.items() if cohort.labels[at] == "normal"]
    plain = {at: without_quantiles(model) for at, model in held_out.items()}
    for label in ("myopathic", "neurogenic"):
        patients = {at: own for at, own in sites.items() if cohort.labels[at] == label}
        joined = [{at: gather([*own, *spared[: len(own)]]) for at, own in patients.items()} for spared in controls]
        for name, used in (("With", held_out), ("Without", plain)):
            findings = [each.finding for muscles in joined for each in answers_of(cohort, used, muscles).values()]
            outcomes = Counter(metrics.outcome(label, each) for each in findings)
            yield label, name, *(outcomes[each] for each in metrics.OUTCOMES)


def report_n2001(cohort: Cohort, muscles: Variants, fast: dict[int, Evidence]) -> None:
    held_out, rows = models(cohort.examples or [], [[at] for at in muscles[AS_RECORDED]]), []
    for name, changed in muscles.items():
        answers = answers_of(cohort, held_out, changed)
        outcomes = Counter(metrics.outcome(cohort.labels[at], each.finding) for at, each in answers.items())
        remains = sum(cohort.labels[at] in each.classes for at, each in answers.items())
        rows.append((name, *(outcomes[each] for each in metrics.OUTCOMES), remains))
    print_table(("N2001", "Right", "More than one class", "Wrong", "True class remains"), rows)
    headings = ("Half spared", "Quantiles", "Right", "More than one class", "Wrong")
    print_table(headings, early_disease_rows(cohort, held_out))
    halved = answers_of(cohort, held_out, {at: each for at, each in fast.items() if cohort.labels[at] != "neurogenic"})
    votes = Counter(vote for each in halved.values() for one in each.estimates for vote in one.votes.values())
    print("Controls and myopathies at half the length:", Counter(each.finding for each in halved.values()), votes)
    moderate = {
        at: evidence_of(paths)
        for at, subject in enumerate(cohort.subjects)
        if (paths := sorted(data_folder().glob(f"n2001/moderate/N2001{subject.removeprefix('1/')}*.hea")))
    }
    print(
        "Controls at moderate effort:",
        [each.consistent_with for each in answers_of(cohort, held_out, moderate).values()],
    )


def main() -> None:
    cohort = load_cohort([read_table(data_folder() / table).rows for table in TABLES])
    n2001 = variants(cohort, 1, {**N2001_CHANGES, "fast": twice_as_fast})
    fast = n2001.pop("fast")
    report_n2001(cohort, n2001, fast)
    algiers = variants(cohort, 2, ALGIERS_CHANGES)
    report_algiers(cohort, algiers)
    headings = ("Trained and tested", "Normal values", *_SET_HEADINGS, "Balanced accuracy")
    print_table(headings, other_muscle_rows(cohort, algiers[AS_RECORDED]))


if __name__ == "__main__":
    main()
