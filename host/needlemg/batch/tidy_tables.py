"""Writes an archive's tidy tables, which have one row for each motor unit, contraction or firing.

Every row names its subject and its recording.
"""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from needlemg.analysis.exports import tables
from needlemg.batch.mvc_table import Named
from needlemg.batch.one_recording import Tabulated
from needlemg.formats import spreadsheet


@contextlib.contextmanager
def tidy_tables(out: Path, channels: Sequence[str]) -> Iterator[Callable[[Named, Tabulated], None]]:
    """Yield a function that adds a recording to each table. The files appear when the block ends."""
    recording, number, *measured = tables.unit_columns(channels if channels[1:] else ())
    of_units = [recording, number, "subject", "unit", *measured, *tables.ORIGIN_COLUMNS]
    of_contractions = [*Named._fields, *tables.CONTRACTION_COLUMNS, *tables.ORIGIN_COLUMNS]
    of_firings = [*Named._fields, *tables.FIRING_COLUMNS, *tables.ORIGIN_COLUMNS]
    with (
        spreadsheet.table(out / "units.csv", of_units) as add_unit,
        spreadsheet.table(out / "contractions.csv", of_contractions, for_excel=False) as add_contraction,
        spreadsheet.table(out / "firings.csv", of_firings, for_excel=False) as add_firing,
    ):

        def add(name: Named, result: Tabulated) -> None:
            names = name._asdict()
            for row in result.units:
                add_unit({**row, **names, "unit": row["id"]})
            for row in result.contractions:
                add_contraction({**row, **names})
            origin = tables.origin(result.analysis.without_rejected())
            for values in result.firings:
                add_firing({**dict(zip(tables.FIRING_COLUMNS, values, strict=True)), **names, **origin})
                origin = {}  # only a recording's first row states the origin, since there may be a million rows

        yield add
