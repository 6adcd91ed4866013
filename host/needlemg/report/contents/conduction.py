"""Write the table of conduction studies, which the examiner measured on another machine and judged."""

import itertools
from collections.abc import Iterator, Sequence

from needlemg.examination.conduction import ConductionResult, by_study, result_words
from needlemg.examination.sentences import capitalized
from needlemg.report.blocks import AnyBlock, Heading, Paragraph, TableCell, TableColumn, TableRow, TextTable

_ORIGIN = "Measured on another machine, and entered by the examiner. Each result is the examiner's own verdict."
_NOT_JUDGED = " needlemg does not judge the numbers."
_NUMBER_HEADINGS = {"latency_ms": "Latency", "amplitude": "Amplitude", "velocity_m_s": "Velocity"}
_NOT_GIVEN = "–"
_WHOLE_WIDTH, _NERVE_WIDTH, _SIDE_WIDTH, _NUMBER_WIDTH = 182, 58, 14, 19  # in millimetres, as they are on paper


def blocks(results: Sequence[ConductionResult]) -> Iterator[AnyBlock]:
    """Yield a table with a row for each conduction study, and a column for each kind of number that was entered."""
    numbers = [name for name in _NUMBER_HEADINGS if any(name in each.printed_numbers for each in results)]
    columns = [
        TableColumn("Nerve", _NERVE_WIDTH),
        TableColumn("Side", _SIDE_WIDTH),
        TableColumn("Result", _WHOLE_WIDTH - _NERVE_WIDTH - _SIDE_WIDTH - _NUMBER_WIDTH * len(numbers)),
        *(TableColumn(_NUMBER_HEADINGS[name], _NUMBER_WIDTH, "right") for name in numbers),
    ]
    sides_of_a_study = itertools.groupby(by_study(results), key=lambda rows: (rows[0].nerve, rows[0].kind))
    yield Heading("Nerve conduction")
    yield TextTable(columns, [[_row(rows, numbers) for rows in sides] for _, sides in sides_of_a_study])
    yield Paragraph(_ORIGIN + (_NOT_JUDGED if numbers else ""), "quiet")


def _row(rows_of_one_study: Sequence[ConductionResult], numbers: Sequence[str]) -> TableRow:
    first = rows_of_one_study[0]
    abnormal = first.result != "normal"
    return [
        TableCell(capitalized(f"{first.nerve} {first.kind}"), bold=abnormal),
        TableCell(first.side or _NOT_GIVEN, bold=abnormal),
        TableCell(result_words(rows_of_one_study), bold=abnormal, tone="abnormal" if abnormal else ""),
        *(TableCell(first.printed_numbers.get(name, _NOT_GIVEN)) for name in numbers),
    ]
