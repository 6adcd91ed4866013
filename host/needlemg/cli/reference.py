"""`needlemg reference`: builds a laboratory's own normal values."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from needlemg.cli import options, terminal
from needlemg.errors import InputError


def command(
    sources: Annotated[
        list[Path],
        Argument(
            metavar="SOURCE...",
            help="Healthy subjects: studies, a folder of recordings for each subject, a folder of either, an "
            "export, or a table.",
        ),
    ],
    out: Annotated[Path, Option(metavar="FILE", help="The CSV file of normal values to write.")],
    muscle: Annotated[
        str | None, Option(metavar="NAME", help="The muscle, for recordings that do not name theirs.")
    ] = None,
    rate: options.Rate = None,
    unit: options.Unit = None,
    channel: options.Channel = None,
    polarity: options.Polarity = "auto",
) -> None:
    """Build a laboratory's own normal values, for other commands to take with --reference."""
    from needlemg.diagnosis.reference import file, laboratory
    from needlemg.diagnosis.reference.values import KINDS
    from needlemg.diagnosis.training.healthy import healthy_muscles
    from needlemg.study.folders import Skipped
    from needlemg.study.sources import rows_of

    if out.exists():
        raise InputError(f"{out} exists, and may have been edited. Choose another name.")
    skipped = Skipped()
    rows = [row for each in sources for row in rows_of(each, skipped, "normal")]
    terminal.warn(skipped.warnings)
    with terminal.progress_bar() as progress:
        reading = options.read_options(rate, unit, channel, polarity)
        healthy, warnings = healthy_muscles(rows, muscle, progress, reading)
    values = laboratory.build(healthy)
    if not values:
        raise InputError(
            f"Normal values need one muscle from {laboratory.MIN_SUBJECTS} healthy subjects or more, each with ten "
            f"units or a strong effort; here are {len({e.subject for e in healthy})}. Give each subject a folder."
        )
    file.save(values, out)
    few = sorted({each.muscle or "unnamed muscle" for each in healthy if each.muscle not in {v.muscle for v in values}})
    terminal.warn([*warnings, *(f"The {name} has too few subjects, and is left out." for name in few)])
    terminal.say(f"{out}:")
    for value in {(each.muscle, each.kind, each.ages): each for each in values}.values():
        ages = ", aged {:g} to {:g}".format(*value.ages) if value.ages else ""
        by_age = ", with their change with age" if value.per_decade is not None else ""
        terminal.say(
            f"  {value.muscle or 'unnamed'}: the {KINDS[value.kind]} of {value.subjects} subjects{ages}{by_age}"
        )
