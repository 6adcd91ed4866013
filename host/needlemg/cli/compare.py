import dataclasses
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from needlemg.cli import options, terminal


def command(
    reference: Annotated[Path, Argument(metavar="A", help="The reference: any marks that `analyze --firings` takes.")],
    other: Annotated[Path, Argument(metavar="B")],
    json: options.Json = False,
    channel: Annotated[
        str | None, Option(metavar="NAME", help="One channel, of a table or of the first .eaf or .smr file.")
    ] = None,
    rate: Annotated[float | None, Option(metavar="HZ", help="For a table that counts samples: their rate.")] = None,
) -> None:
    """Score how well two decompositions of one recording agree."""
    from needlemg.formats.firings import TABLES
    from needlemg.formats.firings.pair import checked_pair
    from needlemg.recording import check_rate
    from needlemg.sorting.agreement import MAX_OFFSET_S, compare
    from needlemg.study.marks import read_marks

    if rate is not None:
        check_rate("--rate", rate)
    of_both = other.suffix.lower() in TABLES or reference.suffix.lower() not in (".eaf", ".smr")
    marks = read_marks(reference, channel, rate), read_marks(other, channel if of_both else None, rate)
    first, second, warnings = checked_pair((str(reference), str(other)), marks, MAX_OFFSET_S)
    agreement = compare(first, second)
    hits, misses, false_firings = agreement.counts
    if json:
        pairs = [{**dataclasses.asdict(pair), "accuracy": pair.accuracy} for pair in agreement.pairs]
        totals = {"hits": hits, "misses": misses, "false_firings": false_firings}
        terminal.print_json(
            {"format": 1, "accuracy": agreement.accuracy, **totals, "units": pairs, "warnings": warnings}
        )
        return
    terminal.say(f"Accuracy {agreement.accuracy:.3f}: {hits} hits, {misses} misses, {false_firings} false firings.")
    terminal.print_table(
        ("unit of A", "unit of B", "hits", "misses", "false", "offset ms", "accuracy"),
        (
            (
                *("-" if unit is None else unit for unit in (pair.reference, pair.other)),
                *(
                    pair.hits,
                    pair.misses,
                    pair.false_firings,
                    f"{pair.offset_ms:.2f}",
                    f"{pair.accuracy:.3f}",
                ),
            )
            for pair in agreement.pairs
        ),
    )
    terminal.warn(warnings)
