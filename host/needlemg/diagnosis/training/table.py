"""Read a table of diagnosed muscles, which gives either their 14 features or the paths of their recordings."""

import dataclasses
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from needlemg.diagnosis.reference.values import MAX_AGE_YEARS
from needlemg.errors import InputError
from needlemg.formats import header_beside
from needlemg.formats.tables import table as typed
from needlemg.formats.tables.account import named_rows, quoted, some
from needlemg.formats.tables.reader import open_table
from needlemg.formats.tables.vocabulary import Vocabulary

if TYPE_CHECKING:
    from needlemg.analysis.result import Analysis

VOCABULARY = Vocabulary.load(Path(__file__).with_name("subjects.toml"))
FEATURES = tuple(key for key in VOCABULARY.columns if key.endswith(("_mean", "_sd")))  # in the order that models use

_AMPLITUDE = FEATURES.index("amplitude_uv_mean")
_MAX_VALUE = 1e7
_MAX_PATH_CHARACTERS = 1000


@dataclass(frozen=True)
class Row:
    """One row of a table of subjects: a diagnosed muscle, or one of that muscle's sites."""

    where: str  # the row's place, such as its file and number, for messages
    subject: str
    label: str  # empty where a study gives none
    muscle: str = ""  # `muscle` and `side` are empty if they are not stated
    side: str = ""
    features: tuple[float, ...] | None = None
    path: Path | None = None
    age: float | None = None
    reviewed: "Analysis | None" = None  # the analysis of a study's site, with the examiner's edits


class Subjects(NamedTuple):
    rows: list[Row]
    notes: list[str]  # notes on what was ignored in the file


def read_table(path: Path, presumed: str | None = None) -> Subjects:
    """Read a table of subjects. Raise InputError, with a line for each problem that would make a model wrong.

    If a `presumed` label is given, the table needs no column of labels.
    """
    with open_table(path, VOCABULARY) as table:
        features = [name for name in FEATURES if table.fields(name)]
        by_path = not features or (bool(table.fields("path")) and len(features) < len(FEATURES))
        if not features and not table.fields("path"):
            table.refuse_header("the header has no column path, or the 14 features.")
        table.require("subject", *([] if presumed else ["label"]), *([] if by_path else FEATURES))
        read = [(line, _row(line, presumed or "", by_path=by_path)) for line in table.rows()]
        sound = [(line, row) for line, row in read if row.subject and not line.failed]
        _refuse_repeats(sound)
        if small := [line.number for line, row in sound if row.features and row.features[_AMPLITUDE] < 1]:
            table.account.note(f"amplitude_uv_mean is under 1 µV in {named_rows(small)}. If it is in mV, convert it.")
        if gone := [line for line, row in sound if row.path and not (row.path.exists() or header_beside(row.path))]:
            names = some([line.cell(table.field("path")) for line in gone])
            table.account.error(f"there is no such file or folder: {names}.", *(line.number for line in gone))
    spellings: dict[str, str] = {}
    rows = [
        dataclasses.replace(row, subject=spellings.setdefault(row.subject.casefold(), row.subject)) for _, row in read
    ]
    return Subjects(rows, table.account.notes)


def _row(line: typed.Row, presumed: str, *, by_path: bool) -> Row:
    field, path = line.table.field, line.table.account.path
    line.require(field("subject"), field("label"), *map(field, ["path"] if by_path else FEATURES))
    label = line.word(field("label"), line.cell(field("label"))) or presumed
    side, sides = line.text(field("side")), VOCABULARY.columns["side"].words or ()
    side = line.word(field("side")) if side in sides else side.lower()  # any other word only tells muscles apart
    subject = unicodedata.normalize("NFC", line.cell(field("subject")))  # otherwise one person could be in two folds
    about = f"{path}, row {line.number}", subject, label, line.text(field("muscle")).lower(), side
    if not by_path:
        return Row(*about, tuple(line.value(field(name), (0, _MAX_VALUE), required=True) or 0.0 for name in FEATURES))
    age = _age(line)
    if not (name := line.cell(field("path"))).isprintable() or len(name) > _MAX_PATH_CHARACTERS:
        line.refuse(f"the path {quoted(name)} holds a control character, or is too long.")
    recordings = (path.parent / name.replace("\\", "/")).resolve() if name and not line.failed else None
    return Row(*about, None, recordings, age)


def _age(line: typed.Row) -> float | None:
    """Return the row's age, accepting the forms "89+" and ">89" that de-identified tables use for the oldest ages."""
    field = line.table.field("age")
    if capped := re.fullmatch(r"(?:>=?|≥) ?([89]\d)|([89]\d) ?\+", line.cell(field)):
        line.table.account.note(f"The age {quoted(capped[0])} was read as {capped[1] or capped[2]}.")
        return float(capped[1] or capped[2])
    return line.value(field, (0, MAX_AGE_YEARS))


def _refuse_repeats(read: Sequence[tuple[typed.Row, Row]]) -> None:
    """Refuse rows that repeat a subject or its data, or that give one muscle two labels.

    Several rows of recordings may name the same muscle, as its sites. If no muscle is named, a repeat may be a mistake.
    """
    muscles: dict[object, Row] = {}
    data: dict[object, Row] = {}
    for line, row in read:
        first = muscles.setdefault((row.subject.casefold(), row.muscle, row.side), row)
        if first is not row and not (row.path and row.muscle):
            remedy = "Give each subject one row, or say in `muscle` and `side` columns what each row is."
            line.refuse(f"this repeats subject {quoted(row.subject)} of {_short(first)}. {remedy}")
        elif first.label != row.label:
            line.refuse(f"this calls {row.label} the muscle that {_short(first)} calls {first.label}.")
        elif (row.path or any(row.features or ())) and (
            first := data.setdefault(row.features or row.path, row)
        ) is not row:
            line.refuse(f"this repeats the data of {_short(first)}. Give each only once.")


def _short(row: Row) -> str:
    return row.where.rpartition(", ")[2]


def check_classes(rows: Sequence[Row]) -> None:
    """Raise InputError unless there are at least two classes, each with at least two subjects."""
    counts = Counter(label for _, label in {(row.subject, row.label) for row in rows})
    if len(counts) == 1:
        raise InputError(
            f"From {rows[0].where} to {_short(rows[-1])}, every subject is {rows[0].label}. "
            "A model needs two classes or more."
        )
    for row in rows:
        if counts[row.label] == 1:
            raise InputError(f"{row.where} is the only {row.label} subject. A class needs two or more.")
