"""Write a table of the pairs of fibres behind each muscle's jitter, with the reason why any pair does not count."""

from collections.abc import Iterator, Sequence

from needlemg.diagnosis.finding.jitter_pairs import ListedPair
from needlemg.examination.muscle import ExaminedMuscle
from needlemg.report.blocks import AnyBlock, Heading, TableCell, TableColumn, TableRow, TextTable

_COLUMNS = (
    TableColumn("Pair", 32),
    TableColumn("Jitter, µs", 18, "right"),
    TableColumn("Interval, ms", 22, "right"),
    TableColumn("Firings", 22, "right"),
    TableColumn("Lack a spike", 22, "right"),
    TableColumn("Counted, or why not", 70),
)


def blocks(muscles: Sequence[ExaminedMuscle]) -> Iterator[AnyBlock]:
    if studied := [each for each in muscles if each.jitter_sites]:
        yield Heading("The pairs of fibres behind the jitter")
    for muscle in studied:
        yield TextTable(_COLUMNS, list(_groups(muscle)), muscle.heading)


def _groups(muscle: ExaminedMuscle) -> Iterator[list[TableRow]]:
    for at, site in enumerate(muscle.jitter_sites):
        rows = [_row(site.label, each) for each in muscle.jitter.listed if each.site == at]
        yield rows or [_remark(site.label, "no pair met the criteria")]
    left_out = [_remark(label, "discarded by the examiner") for label in muscle.discarded]
    left_out += [_remark(label, "the same signal as an earlier site") for label in muscle.displaced]
    if left_out and not muscle.recorded:  # otherwise the muscle's own pages name them
        yield left_out


def _remark(label: str, text: str) -> TableRow:
    return [TableCell(label, quiet=True, span=len(_COLUMNS) - 1), TableCell(text, quiet=True, italic=True)]


def _row(label: str, listed: ListedPair) -> TableRow:
    pair, excluded = listed.pair, bool(listed.excluded)
    counted = "counted, and accepted by the examiner" if pair.verdict == "accept" else "counted"
    texts = (
        f"{label}, pair {listed.number}",
        f"{pair.jitter_us:.1f}",
        f"{pair.interval_ms:.2f}",
        str(pair.discharges),
        f"{pair.blocking:.1%}",
        f"not counted: {listed.excluded}" if excluded else counted,
    )
    return [TableCell(text, quiet=excluded, italic=excluded) for text in texts]
