"""This module loads the vocabularies of the typed tables of grades and of nerve conduction, and tells the two apart."""

import contextlib
import itertools
import re
from collections.abc import Iterator
from pathlib import Path

from needlemg.errors import InputError
from needlemg.formats.tables.account import some
from needlemg.formats.tables.reader import columns_in
from needlemg.formats.tables.table import Field, Table
from needlemg.formats.tables.vocabulary import Vocabulary

GRADES = Vocabulary.load(Path(__file__).with_name("grades.toml"))
CONDUCTION = Vocabulary.load(
    Path(__file__).with_name("conduction.toml"), borrowed=[GRADES.columns[key] for key in ("side", "subject", "date")]
)

_ONLY_OF_A_NEEDLE = {"insertional", "fibrillations", "sharp_waves", "fasciculations", "polyphasia", "recruitment"}
_ONLY_OF_CONDUCTION = {"result", "result_of", "kind", "latency_ms", "velocity_m_s"}
_NAME_OR_CODE = re.compile(r"[^\W\d_a-z]\S*( \S+)?|[a-z]+\W?\d+")


@contextlib.contextmanager
def expecting(vocabulary: Vocabulary, path: Path) -> Iterator[None]:
    """Replace the block's InputError with one clear message if the file is the other kind of table."""
    try:
        yield
    except InputError as error:
        graded, conducted = columns_in(path, GRADES), columns_in(path, CONDUCTION)
        if vocabulary is CONDUCTION and graded & _ONLY_OF_A_NEEDLE and not conducted:
            remedy = f"Give it as the first table, and give --conduction a table of {CONDUCTION.expected}."
            raise InputError(f"{path} is {GRADES.title}, and not of nerve conduction. {remedy}") from error
        of_conduction = (
            conducted & {"nerve", "study"} and conducted & _ONLY_OF_CONDUCTION and not graded & _ONLY_OF_A_NEEDLE
        )
        if vocabulary is GRADES and of_conduction:
            remedy = "Give it with --conduction, after a table of grades, which may be its headings alone."
            raise InputError(f"{path} is {CONDUCTION.title}, and not of grades. {remedy}") from error
        raise


def could_hold_people(table: Table, field: Field) -> str:
    """Return a sentence if an unknown column groups the rows as a column of patients would, and otherwise ""."""
    cells = [cell for cell in field.cells.tolist() if not table.is_missing(cell)]
    groups = list(dict.fromkeys(cells))
    in_blocks = len(groups) == len(list(itertools.groupby(cells))) < len(field.cells) and bool(field.cells[0])
    like_people = all(_NAME_OR_CODE.fullmatch(each) or (in_blocks and each.isdecimal()) for each in groups)
    if len(groups) > 1 and like_people and (in_blocks or len(groups) <= len(cells) / 2):
        return f"It parts the rows into {some(groups)}, which may be people. If they are not, head it comment."
    return ""
