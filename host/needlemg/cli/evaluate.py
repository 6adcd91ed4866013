"""`needlemg evaluate`: scores the models on subjects that were held out of their training."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from needlemg.cli import options, terminal
from needlemg.cli.train import Tables
from needlemg.errors import InputError

if TYPE_CHECKING:
    from needlemg.diagnosis.training.cohort import Cohort
    from needlemg.recording import Floats

_METRICS = ("CC", "FP", "FN", "SE", "SP", "RE", "PR")


def command(
    tables: Tables,
    json: options.Json = False,
    only: Annotated[
        list[str] | None, Option(metavar="MODEL", help="Evaluate only this model. Repeat the option for more models.")
    ] = None,
    seeds: Annotated[
        int,
        Option(
            min=1, max=100, metavar="N", help="How many times to repeat the evaluation, each with another random seed."
        ),
    ] = 5,
    folds: Annotated[
        int | None,
        Option(
            metavar="K",
            help="Hold out each of K groups of subjects in turn. Without this option each subject is held out "
            "alone, or 10 groups are used for the recordings of over 100 subjects.",
        ),
    ] = None,
    rules: Annotated[
        bool,
        Option("--rules", help="Also print the rules that the genetics-based classifier learns from all the subjects."),
    ] = False,
    picture: Annotated[
        Path | None,
        Option("--map", metavar="FILE", help="Draw the papers' Kohonen map to this .png, .svg or .pdf file."),
    ] = None,
    method: options.Method = "pursuit",
    duration_rule: options.DurationRule = None,
    rate: options.Rate = None,
    unit: options.Unit = None,
    channel: options.Channel = None,
    polarity: options.Polarity = "auto",
) -> None:
    """Score every model on subjects that were held out of its training."""
    options.check_tables(tables)

    from needlemg.diagnosis import preset
    from needlemg.diagnosis.training import model_file
    from needlemg.diagnosis.training.cohort import load_cohort
    from needlemg.diagnosis.training.evaluation import evaluate
    from needlemg.diagnosis.training.table import check_classes
    from needlemg.measurement.features import FEATURES
    from needlemg.study.agreement import agreement
    from needlemg.study.folders import Skipped
    from needlemg.study.sources import cases_in, rows_of

    if picture and picture.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError("--map must end with .png, .svg or .pdf.")
    skipped = Skipped()
    cases = [case for each in tables for case in cases_in(each, skipped)]
    terminal.warn(skipped.warnings)
    with terminal.progress_bar() as progress:
        reading = options.read_options(rate, unit, channel, polarity)
        copies = not only or bool({"default", "wisard", "sofm", "discriminant"} & set(only))
        grades = {"suggestions": agreement(cases, model_file.load(), progress)} if cases else {}
        try:
            sources = [rows_of(each, skipped) for each in tables]
            terminal.warn(skipped.notes)
            for source in sources:
                check_classes(source)
        except InputError as error:
            if not grades.get("suggestions"):
                raise
            terminal.warn([f"Only the suggestions were scored. {error}"])
            (terminal.print_json if json else _show_agreement)(grades)
            return
        cohort = load_cohort(sources, method, duration_rule, progress, copies=copies, **reading)
        rows = _features(cohort) if rules or picture else None
        result = evaluate(cohort, only, seeds=seeds, folds=folds, progress=progress) | grades
    terminal.warn(cohort.warnings)
    if rules and rows is not None:
        result["rules"] = preset("gbml").fit(rows, cohort.labels).describe_rules(FEATURES)
    if picture:
        _draw(cohort, picture)
    if json:
        terminal.print_json(result)
    else:
        _show(result)


def _features(cohort: "Cohort") -> "Floats":
    from needlemg.measurement.features import FEATURES

    if cohort.features is None:
        raise InputError("--rules and --map need the 14 features, and some of these muscles have under two units.")
    return cohort.features[:, : len(FEATURES)]


def _draw(cohort: "Cohort", path: Path) -> None:
    from needlemg.diagnosis import preset
    from needlemg.formats import files
    from needlemg.report.group_figures import add_legend, draw_map

    rows = _features(cohort)
    kohonen = preset("sofm-10").fit(rows, cohort.labels)
    labels = kohonen.classes_[kohonen.node_classes_].reshape(kohonen.side, -1).tolist()
    figure, _ = draw_map(labels, list(zip(cohort.labels, kohonen.locate(rows), strict=True)))
    add_legend(figure)
    with files.replacing(path) as draft:
        figure.savefig(draft, dpi=200)


def _show(result: dict[str, Any]) -> None:
    muscles = f" ({result['muscles']} muscles)" if result["muscles"] != result["subjects"] else ""
    terminal.say(
        f"{result['subjects']} subjects{muscles} in {result['folds']} folds; the median of {result['seeds']} seeds.\n"
    )
    rows = [
        (
            name,
            model["correct"],
            "{:.0%}-{:.0%}".format(*model["interval"]),
            f"{min(model['correct_by_seed'])}-{max(model['correct_by_seed'])}",
            f"{model['balanced_accuracy']:.0%}",
            model["inconclusive"],
            model["patients_called_normal"],
            *("-" if value is None else f"{value:.0f}" for value in model["metrics"].values()),
            f"{model['training_s']:.4f}",
        )
        for name, model in result["models"].items()
    ]
    headings = (
        "model",
        "correct",
        "95% interval",
        "seeds",
        "balanced",
        "inconclusive",
        "missed",
        *_METRICS,
        "training s",
    )
    terminal.print_table(headings, rows, [0])
    terminal.say("\nMissed: patients called normal. CC to PR: the percentages of Pattichis et al. 1995.\n")
    name, first = next(iter(result["models"].items()))
    counts = first["confusion"]
    terminal.print_table(
        (f"{name}: is / called", *counts["normal"]),
        [(label, *row.values()) for label, row in counts.items()],
        [0],
    )
    _show_shares(name, first)
    if fewer := result["units_a_subject"]:
        terminal.say()
        shares = [
            (units, row["subjects"], *(f"{row[each]:.0%}" for each in list(row)[1:])) for units, row in fewer.items()
        ]
        terminal.print_table(("units a subject", "subjects", "correct", "inconclusive", "wrong"), shares)
    if "rules" in result:
        terminal.say("\n" + "\n".join(result["rules"]))
    _show_agreement(result)


def _show_agreement(result: dict[str, Any]) -> None:
    if not (counts := result.get("suggestions")):
        return
    terminal.say("\nThe software's suggestions against the examiner's grades, in muscles:")
    headings = [each.replace("_", " ") for each in ("column", *next(iter(counts.values())))]
    terminal.print_table(headings, [(key.replace("_", " "), *row.values()) for key, row in counts.items()], [0])


def _show_shares(name: str, model: dict[str, Any]) -> None:
    figures = {"balanced_accuracy": model["balanced_accuracy"], **model["shares"], **model.get("consistent_with", {})}
    rows = [
        (each.replace("_", " "), f"{value:.1%}", "{:.1%}-{:.1%}".format(*model["intervals"][each]))
        for each, value in figures.items()
    ]
    terminal.say()
    terminal.print_table((name, "share", "95% interval, by subject"), rows, [0])
    if calibration := model.get("calibration"):
        terminal.say("\nThe balanced accuracy is that of the likeliest class. By each voter alone it is:")
        terminal.say(", ".join(f"{voter} {value:.0%}" for voter, value in model["voters"].items()) + ".\n")
        bins = [
            (each["muscles"], f"{each['probability']:.0%}", f"{each['correct']:.0%}") for each in calibration["bins"]
        ]
        terminal.print_table(("muscles", "mean probability", "right"), bins)
        low, high = model["intervals"]["calibration_error"]
        error, brier = calibration["error"], calibration["brier"]
        terminal.say(f"Calibration error {error:.1%} ({low:.1%}-{high:.1%}); Brier score {brier:.2f}.")
