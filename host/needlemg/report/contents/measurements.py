"""Write the tables of each muscle's measurements and normal ranges, beside the grades that they bear on."""

from collections.abc import Iterator, Sequence

from needlemg.examination.measured_values import MeasuredValue
from needlemg.examination.measurement_table import MeasurementGroup, clinical_groups, reason_in_words
from needlemg.examination.muscle import ExaminedMuscle
from needlemg.examination.sentences import plural
from needlemg.report.blocks import AnyBlock, Heading, Paragraph, TableCell, TableColumn, TableRow, TextTable

VALUE_COLUMNS = (
    TableColumn("Measurement", 68),
    TableColumn("This muscle", 25, "right"),
    TableColumn("Normal", 29, "right"),
    TableColumn("", 37),
)

_KEY = (
    "Simple units have at most four phases and five turns. The size index allows for a unit's distance from the "
    "needle. Instability is a unit's change from one firing to the next. A borderline value barely passes its "
    "limit, and may round to it. The limits for polyphasia, recruitment and the pattern are needlemg's own. The "
    "appendix names the sources of the others."
)


def blocks(recorded: Sequence[ExaminedMuscle]) -> Iterator[AnyBlock]:
    measured = [(muscle, groups) for muscle in recorded if (groups := clinical_groups(muscle))]
    if measured:
        yield Heading("The measurements behind the suggestions")
        yield Paragraph(_KEY, "quiet")
    for muscle, groups in measured:
        yield _table(muscle, groups)


def _table(muscle: ExaminedMuscle, groups: Sequence[MeasurementGroup]) -> TextTable:
    diagnosis = muscle.diagnosis
    title = f"{muscle.heading}: {muscle.answer}"
    if diagnosis.unit_count:
        title += f" ({plural(diagnosis.unit_count, 'unit')} counted)"
    judged_against = diagnosis.reference["words"] if diagnosis.known_muscle and diagnosis.probabilities else ""
    columns = [TableColumn("Bears on", 27), *VALUE_COLUMNS]
    rows = [list(_rows(each)) for each in groups]
    if (reason := reason_in_words(muscle)) or judged_against:
        rows.append([[TableCell(reason, remark=judged_against, span=len(columns))]])
    return TextTable(columns, rows, title)


def value_cells(value: MeasuredValue) -> list[TableCell]:
    """Return the cells under `VALUE_COLUMNS`, in bold for a value outside its range."""
    bold = bool(value.departure)
    return [
        TableCell(value.measure, bold=bold),
        TableCell(value.value, bold=bold),
        TableCell(value.normal),
        TableCell(value.verdict, bold=bold, quiet=not bold),
    ]


def _rows(group: MeasurementGroup) -> Iterator[TableRow]:
    """Yield a row for each value, with the grades beside the first that is outside its range."""
    beside = next((at for at, each in enumerate(group.values) if each.departure and group.abnormal), 0)
    for at, value in enumerate(group.values):
        grades = ", ".join(group.bears_on) if at == beside else ""
        yield [TableCell(grades, bold=group.abnormal, italic=True), *value_cells(value)]
