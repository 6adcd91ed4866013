import dataclasses
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from needlemg.cli import options, terminal


def command(
    reference: Annotated[Path, Argument(metavar="A", help="The reference: any marks that `analyze --firings` takes.")],
    other: Annotated[Path, Argument(metavar="B")],
    json: options.Json = False,
    channel: Annotated[str | None, Option(metavar="NAME", help="Of the first .eaf or .smr file: one channel.")] = None,
) -> None:
    """Score how well two decompositions of one recording agree."""
    from needlemg.sorting.agreement import compare
    from needlemg.study.marks import read_marks

    agreement = compare(
        read_marks(reference, channel),
        read_marks(other, None if reference.suffix.lower() in (".eaf", ".smr") else channel),
    )
    hits, misses, false_firings = agreement.counts
    if json:
        pairs = [{**dataclasses.asdict(pair), "accuracy": pair.accuracy} for pair in agreement.pairs]
        totals = {"hits": hits, "misses": misses, "false_firings": false_firings}
        terminal.print_json({"format": 1, "accuracy": agreement.accuracy, **totals, "units": pairs})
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
