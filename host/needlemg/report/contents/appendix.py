"""Write the appendix on how the model reached each finding: its probabilities, votes, map and technical measures."""

from collections.abc import Iterator, Sequence

from needlemg.diagnosis.finding.answer import MIN_TELLING_SHARE
from needlemg.diagnosis.finding.model import Model
from needlemg.diagnosis.finding.words import LABELS, VOTERS, WORDS, percent
from needlemg.diagnosis.reference.values import KINDS
from needlemg.examination.measured_values import MeasuredValue
from needlemg.examination.measurement_table import technical_values
from needlemg.examination.muscle import ExaminedMuscle
from needlemg.examination.sentences import capitalized, listing
from needlemg.report import group_figures
from needlemg.report.blocks import (
    PLOTS_ACROSS,
    AnyBlock,
    Bullet,
    Bullets,
    Heading,
    Paragraph,
    Plots,
    TableCell,
    TableColumn,
    TableRow,
    TextTable,
)
from needlemg.report.contents.measurements import VALUE_COLUMNS, value_cells

TITLE = "Technical appendix"

_PRIORS = "The probabilities take the three classes as equally likely beforehand, which in a clinic they are not."
_UNLISTED = f"Evidence with under {MIN_TELLING_SHARE:.0%} of the weight counts, and is not listed."
_TECHNICAL_KEY = (
    "Each range holds 19 of 20 healthy muscles, so a measure or two can lie outside by chance. The model measures a "
    "pattern from 75 to 3,500 Hz, over all the sites of that effort."
)


def blocks(recorded: Sequence[ExaminedMuscle]) -> Iterator[AnyBlock]:
    """Yield the appendix for the muscles that have recordings. There must be at least one."""
    yield Heading(TITLE, 1)
    yield Paragraph(_about_model(recorded[0].diagnosis.grounds.model))
    yield from _sources(recorded)
    yield from _probabilities([each for each in recorded if each.diagnosis.grounds.estimates])
    if maps := [plot for muscle in recorded for plot in group_figures.on_the_map(muscle)]:
        yield Heading("The Kohonen map")
        yield Paragraph(
            "Similar muscles lie close together. The points are the muscles that the model learnt from.", "quiet"
        )
        yield from (Plots(maps[start : start + PLOTS_ACROSS]) for start in range(0, len(maps), PLOTS_ACROSS))
    if measured := [(muscle, values) for muscle in recorded if (values := technical_values(muscle))]:
        yield Heading("The model's other measures")
        yield Paragraph(_TECHNICAL_KEY, "quiet")
        for muscle, values in measured:
            groups = [list(_technical_rows(evidence, own)) for evidence, own in values.items()]
            yield TextTable([TableColumn("Evidence", 25), *VALUE_COLUMNS], groups, muscle.heading)


def _technical_rows(evidence: str, values: Sequence[MeasuredValue]) -> Iterator[TableRow]:
    for at, value in enumerate(values):
        yield [TableCell("" if at else capitalized(evidence)), *value_cells(value)]


def _about_model(model: Model) -> str:
    tested, subjects = model.evaluation["models"]["default"], model.evaluation["subjects"]
    return (
        f"The model knows {subjects} subjects. {model.description} On subjects left out of training it was right for "
        f"{tested['correct']} of {model.evaluation.get('muscles', subjects)} muscles (95% interval "
        f"{100 * tested['interval'][0]:.0f} to {tested['interval'][1]:.0%}), wrong for {tested['wrong']}, and left "
        f"more than one class for {tested['inconclusive']}."
    )


def _probabilities(muscles: Sequence[ExaminedMuscle]) -> Iterator[AnyBlock]:
    if not muscles:
        return
    columns = [
        TableColumn("Muscle, and its evidence", 44),
        TableColumn("Weight", 13, "right"),
        *(TableColumn(label.capitalize(), 19, "right") for label in LABELS),
        *(TableColumn(name, 24) for name in VOTERS.values()),
    ]
    about_cutoffs = dict.fromkeys(each.diagnosis.about_cutoffs for each in muscles)
    yield Heading("Probabilities and votes")
    yield Paragraph(" ".join([_PRIORS, _UNLISTED, *about_cutoffs]).strip(), "quiet")
    yield TextTable(columns, [list(_estimates(each)) for each in muscles])


def _estimates(muscle: ExaminedMuscle) -> Iterator[TableRow]:
    """Yield the muscle's probabilities, and then a row for each kind of evidence."""
    diagnosis = muscle.diagnosis
    chances = (
        TableCell(
            percent(diagnosis.grounds.chances[label]) if diagnosis.grounds.chances else "",
            remark="" if label in diagnosis.consistent_with else "ruled out",
            bold=True,
        )
        for label in LABELS
    )
    resampled = ""
    if diagnosis.grounds.chances and diagnosis.stability is not None:
        resampled = f"The same class leads in {diagnosis.stability:.0%} of resamplings."
    yield [TableCell(muscle.heading, bold=True, span=2), *chances, TableCell(resampled, span=len(VOTERS))]
    for each in diagnosis.grounds.estimates:
        shares = (percent(each.probabilities[label]) for label in LABELS)
        votes = (each.votes[voter] or "tie" for voter in VOTERS)
        yield [TableCell(text) for text in (capitalized(KINDS[each.kind]), f"{each.share:.0%}", *shares, *votes)]


def _sources(recorded: Sequence[ExaminedMuscle]) -> Iterator[AnyBlock]:
    """Yield each source of normal values once, with the measures and the muscles that it served."""
    served: dict[tuple[str, str], list[str]] = {}
    for muscle in recorded:
        measures: dict[str, list[str]] = {}
        for value in (each for each in muscle.diagnosis.normal_values if each.units):
            measures.setdefault(value.source, []).append(WORDS[value.feature].name)
        for source, names in measures.items():
            served.setdefault((listing(names), source), []).append(muscle.title)
    if served:
        yield Heading("The sources of the normal values")
        items = [
            Bullet(
                f"{capitalized(names)}: {source.removesuffix('.')}.",
                capitalized("; ".join(titles)) if recorded[1:] else "",
            )
            for (names, source), titles in served.items()
        ]
        yield Bullets([*items, Bullet("The number of outliers that is allowed: Stålberg, Bischoff and Falck 1994.")])
