"""`needlemg train`: trains a model on diagnosed subjects."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from needlemg.cli import options, terminal
from needlemg.errors import InputError

Tables = Annotated[
    list[Path],
    Argument(
        metavar="TABLE...",
        help="The diagnosed subjects, with one source for each laboratory: a folder of studies, an export, or "
        "a CSV table with the columns subject, label, and either path or the 14 features.",
    ),
]


def command(
    tables: Tables,
    out: Annotated[Path, Option(metavar="FILE", help="The model file to write.")],
    description: Annotated[
        str,
        Option(
            metavar="TEXT", help="A description of the data, with its credit and its limits, which reports will show."
        ),
    ] = "",
    muscle: options.Muscle = None,
    electrode: options.Electrode = None,
    method: options.Method = "pursuit",
    duration_rule: options.DurationRule = None,
    rate: options.Rate = None,
    unit: options.Unit = None,
    channel: options.Channel = None,
    polarity: options.Polarity = "auto",
) -> None:
    """Train a model on diagnosed subjects."""
    options.check_tables(tables)

    from needlemg.diagnosis.training import model_document, model_file
    from needlemg.diagnosis.training.cohort import load_cohort
    from needlemg.diagnosis.training.training import train
    from needlemg.study.folders import Skipped
    from needlemg.study.sources import rows_of

    if out.exists() and (out.is_dir() or (out.stat().st_size and not model_document.is_model_file(out))):
        raise InputError(f"{out} exists and is not a model. Choose another name.")
    skipped = Skipped()
    sources = [rows_of(each, skipped) for each in tables]
    terminal.warn(skipped.warnings)
    with terminal.progress_bar() as progress:
        cohort = load_cohort(
            sources,
            method,
            duration_rule,
            progress,
            **options.read_options(rate, unit, channel, polarity),
        )
        described = description or f"From {', '.join(table.name for table in tables)}."
        model = train(cohort, description=described, muscle=muscle, electrode=electrode, progress=progress)
    terminal.warn(cohort.warnings)
    model_file.save(model, out)
    tested = model.evaluation["models"]["default"]
    terminal.say(
        f"{out}: {model.evaluation['subjects']} subjects. "
        f"Left out of training, {tested['correct']} of {model.evaluation['muscles']} muscles were right, "
        f"{tested['wrong']} wrong and {tested['inconclusive']} had more than one class left."
    )
