"""Finds a table's headings, which may stand below titles, take up one row or two, and use any of several separators."""

import contextlib
import itertools
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from needlemg.errors import InputError
from needlemg.formats.tables.sources import MAX_TITLE_ROWS, Line, Source
from needlemg.formats.tables.vocabulary import Vocabulary, tokens

# A Namer takes the first rows of a table in which no heading is known. It returns headings for them (or an empty
# list), and whether the first row only numbers the columns.
Namer = Callable[[Sequence[list[str]]], tuple[list[str], bool]]

# A spreadsheet's error, such as #N/A, is not a comment, and nor is "#6".
COMMENT = re.compile(r"\s*(#(?!N/A|[A-Z/0]+[!?]|\d)|%\s|//\s|```)")

_TRIED_ROWS = MAX_TITLE_ROWS + 10
_TRIED_LINES = 2000  # lines, including the blank ones
_TRIED_CELLS = 400  # the cells of each row that are searched for headings
_NO_UNIT = "-"  # stands for a column with no unit, in a row of units
_NUMBER = re.compile(r"[-+]?(?=.*\d)[\d.,]+(e[-+]?\d+)?", re.IGNORECASE)


@dataclass(frozen=True)
class Header:
    """A table's headings as they were found in one `Source`, with measures of how well they fit the rows."""

    source: Source
    headings: list[str]
    row: int  # the last row that the headings take up; 0 if they are not in the file
    titles: list[Line]  # what stands above the headings, or among them, and is no heading
    known: int  # how many of the headings the vocabulary knows
    misfits: int  # how many of the first rows have more cells than there are headings
    named: bool = False  # the headings are a `Namer`'s, and not the file's
    ragged: bool = False  # one of the first rows has more or fewer cells than there are headings


def header_of(source: Source, vocabulary: Vocabulary) -> Header | None:
    """Find the headings in the source's first rows.

    Returns None if no row has a heading that this kind of table needs, or if the headings belong to another kind.
    """
    head = _head(source)
    counts = [_known(cells, vocabulary) if _anchored(cells, vocabulary) else 0 for _, cells in head]
    if not any(counts):
        return None
    at = next(at for at, count in enumerate(counts) if count >= min(2, max(counts)))  # a title may hold one heading
    if source.spaced and re.search("[,;]", "".join(head[at][1])):
        return None
    first, last = at, at
    if at + 1 < len(head) and _continues(head[at][1], head[at + 1][1], vocabulary):
        last = at + 1
    elif at and _completes(head[at - 1][1], head[at][1], vocabulary):
        first = at - 1
    headings, left_over = _joined(head[first][1] if first < last else [], head[last][1], vocabulary)
    if any(each.column.foreign for heading in headings[:_TRIED_CELLS] for each in vocabulary.meanings(heading)):
        return None
    titles = [*head[:first], *([(head[first][0], left_over)] if any(left_over) else [])]
    body = [cells for _, cells in head[last + 1 :] if not COMMENT.match(cells[0])]
    headings = _without_blanks_at_the_end(headings)
    if body and all(len(_without_blanks_at_the_end(cells)) == len(headings) + 1 for cells in body) and _count(body):
        headings = ["", *headings]  # R's write.table gives its row numbers no heading
    misfits = sum(any(cells[len(headings) :]) for cells in body)
    ragged = any(len(cells) != len(headings) for cells in body)
    return Header(source, headings, head[last][0], titles, _known(headings, vocabulary), misfits, ragged=ragged)


def best_header(headers: Sequence[Header], vocabulary: Vocabulary) -> Header:
    """Return the header whose known headings take up most of their row, or the first of several that tie.

    Letters are counted instead of headings, since splitting "Peak Lat" at its space makes two known headings. A header
    that was split at spaces is passed over if an earlier separator also splits that row, unless the spaces fit all the
    first rows.
    """

    def rank(header: Header) -> tuple[int, int]:
        known = [each for each in header.headings[:_TRIED_CELLS] if _known([each], vocabulary)]
        letters = len("".join(tokens(" ".join(known))))
        return (letters if len(known) > 1 else len(known)), -header.misfits  # an uncut row may pass for one heading

    def gives_way(header: Header, earlier: Header) -> bool:
        return header.source.spaced and header.ragged and earlier.row == header.row and len(earlier.headings) > 1

    fitting = [each for at, each in enumerate(headers) if not any(gives_way(each, other) for other in headers[:at])]
    return max(fitting, key=rank)


def named_header(source: Source, vocabulary: Vocabulary, namer: Namer) -> Header | None:
    """Return the headings that `namer` gives to a table that has none."""
    head = [
        (number, _without_blanks_at_the_end(cells)) for number, cells in _head(source) if not COMMENT.match(cells[0])
    ]
    headings, in_first_row = namer([cells for _, cells in head]) if head else ([], False)
    if not headings:
        return None
    return Header(source, headings, head[0][0] if in_first_row else 0, [], _known(headings, vocabulary), 0, named=True)


def is_blank(cells: Sequence[str]) -> bool:
    """Say whether a row is empty, or is only a rule such as Markdown puts under the headings."""
    text = "".join(cells)
    return not text or text.isspace() or (not text.strip(" -=:+|") and any(len(cell.strip()) > 2 for cell in cells))


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def _head(source: Source) -> list[Line]:
    """Return the first filled rows. A fault further down is left to the reading of the body, which reports it."""
    head: list[Line] = []
    lines = itertools.islice(source.lines(), _TRIED_LINES)
    filled = ((number, [cell.strip() for cell in cells]) for number, cells in lines if not is_blank(cells))
    with contextlib.suppress(InputError):
        head.extend(itertools.islice(filled, _TRIED_ROWS))
    return head


def _known(cells: Sequence[str], vocabulary: Vocabulary) -> int:
    return sum(bool(vocabulary.meanings(cell)) for cell in cells[:_TRIED_CELLS] if not is_number(cell))


def _anchored(cells: Sequence[str], vocabulary: Vocabulary) -> bool:
    """Say whether a row has one of the headings that identify this kind of table.

    A row that is mostly numbers holds values, even if it begins with a name such as "MU 1".
    """
    words = [cell for cell in cells[:_TRIED_CELLS] if cell and not is_number(cell)]
    if len(words) <= sum(map(is_number, cells[:_TRIED_CELLS])):
        return False
    return any(each.column.key in vocabulary.anchors for cell in words for each in vocabulary.meanings(cell))


def _continues(upper: Sequence[str], lower: Sequence[str], vocabulary: Vocabulary) -> bool:
    """Say whether the lower row holds the units of the upper row's headings, or the headings under its groups."""
    filled = [cell for cell in lower if cell and cell != _NO_UNIT]
    if filled and all(map(vocabulary.is_qualifier, filled)):
        return True
    pairs = zip(upper, lower, strict=False)
    values = [below for above, below in pairs if below != above and _anchored([above], vocabulary)]
    return _known(lower, vocabulary) > len(filled) / 2 and not any(values)


def _completes(upper: Sequence[str], lower: Sequence[str], vocabulary: Vocabulary) -> bool:
    """Say whether the upper row supplies a known heading, or the first word of one, for a column of the lower row."""
    headings, _ = _joined(upper, lower, vocabulary)
    return any(upper[1:]) and any(each not in lower and vocabulary.meanings(each) for each in headings)


def _joined(upper: Sequence[str], lower: Sequence[str], vocabulary: Vocabulary) -> tuple[list[str], list[str]]:
    """Return one heading for each column of two rows, and the cells of the upper row that are no part of any."""
    headings, left_over = [], []
    for above, below in itertools.zip_longest(upper, lower, fillvalue=""):
        repeats_the_unit = vocabulary.is_qualifier(below) and tokens(above)[-1:] == tokens(below)
        below = "" if repeats_the_unit or (above and below == _NO_UNIT) else below
        both = f"{above} {below}".strip()
        known = any(not each.weak for each in vocabulary.meanings(both))
        whole = known or not (above and below) or vocabulary.is_qualifier(below)
        headings.append(both if whole else below)
        left_over.append("" if whole else above)
    return headings, left_over


def _without_blanks_at_the_end(cells: Sequence[str]) -> list[str]:
    return list(cells[: max((at for at, cell in enumerate(cells, 1) if cell), default=0)])


def _count(rows: Sequence[Sequence[str]]) -> bool:
    """Say whether the first cells of these rows are 1, 2, 3 and so on."""
    return [cells[0] for cells in rows] == [str(number) for number in range(1, len(rows) + 1)]
