"""`needlemg compare`: scores how well two decompositions agree."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from needlemg.cli import options, terminal


def command(
    reference: Annotated[
        Path, Argument(metavar="A", help="The reference decomposition: any file that `analyze --firings` takes.")
    ],
    other: Annotated[Path, Argument(metavar="B", help="The decomposition to score against the reference.")],
    json: options.Json = False,
    channel: Annotated[
        str | None,
        Option(metavar="NAME", help="Compare only this channel, of a table or of the first .eaf or .smr file."),
    ] = None,
    rate: Annotated[
        float | None, Option(metavar="HZ", help="The sampling rate, for a table that gives its times in samples.")
    ] = None,
) -> None:
    """Score how well two decompositions of one recording agree."""
    from needlemg.analysis.comparison import compare

    found = compare(reference, other, channel=channel, rate_hz=rate)
    if json:
        terminal.print_json(found.to_json())
        return
    counts = f"{found.hits} hits, {found.misses} misses, {found.false_firings} false firings"
    terminal.say(f"Accuracy {found.accuracy:.3f}: {counts}.")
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
            for pair in found.units
        ),
    )
    terminal.warn(found.warnings)
