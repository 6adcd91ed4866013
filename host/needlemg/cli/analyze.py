"""`needlemg analyze`: measures one recording, and prints or writes the result."""

import contextlib
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from needlemg.cli import options, terminal
from needlemg.errors import InputError

if TYPE_CHECKING:
    from needlemg.analysis.arguments import GivenFirings
    from needlemg.analysis.result import Analysis
    from needlemg.formats.trains import Firings
    from needlemg.recording import Force, Recording

_MARKS_SHOWN = 20


def command(
    file: Annotated[Path, Argument(metavar="FILE", help="The recording.")],
    method: options.Method = "pursuit",
    duration_rule: options.DurationRule = None,
    json: options.Json = False,
    firings: options.Firings = None,
    force: options.Force = None,
    mvc: options.Mvc = None,
    force_offset: options.ForceOffset = None,
    start: options.Start = None,
    end: options.End = None,
    rest: Annotated[
        bool,
        Option("--rest", help="Take the muscle to be at rest, and name its discharges instead of finding motor units."),
    ] = False,
    out: Annotated[
        list[Path] | None,
        Option(
            metavar="FILE",
            help="Write the result to this file, and repeat the option for more. The ending chooses the format: "
            ".json, .csv, .contractions.csv, .firings.csv, .templates.csv, .eaf, .mat, .openhdemg.json, .png, "
            ".svg, .pdf, .html or .methods.txt.",
        ),
    ] = None,
    rate: options.Rate = None,
    unit: options.Unit = None,
    channel: options.Channels = None,
    polarity: options.Polarity = "auto",
) -> None:
    """Measure one recording: its effort, its interference pattern and its motor units."""
    from needlemg.formats import read, read_channels

    channels = read_channels(lambda each: read(file, **options.read_options(rate, unit, each, polarity)), channel)
    chosen: dict[str, Any] = {"method": method, "duration_rule": duration_rule, "rest": rest}
    chosen |= {"force": force_in(file, force, rate), "mvc": mvc, "force_offset": force_offset}
    chosen |= {"start_s": start, "end_s": end, "firings": _firings_of(channels, firings, file, channel or [])}

    from needlemg.analysis import exports  # only now, so that a bad file is refused at once

    for path in out or ():
        exports.ending_of(path)
        if path.exists():  # it may be a recording, or somebody's own annotation
            raise InputError(f"{path} exists. Choose another name.")
    analysis = analysis_of(channels, **chosen)
    if not firings and len(channels) == 1:
        terminal.warn_of_unused_edits([file])
    for path in out or ():
        exports.write(path, analysis)
    if json:
        terminal.print_json(analysis.to_json())
        return
    (_show_rest if analysis.rest else _show_units)(analysis)
    if analysis.signal:
        flaws = f"{analysis.clipped_samples} samples clipped and {analysis.missing_samples} lost"
        terminal.say(f"Signal: {analysis.signal.words}; {flaws}.")
    for mark in analysis.marks[:_MARKS_SHOWN]:
        terminal.say(f"Mark at {mark.time_s:.3f} s: {mark.name}")
    if analysis.marks[_MARKS_SHOWN:]:
        terminal.say(f"There are {len(analysis.marks) - _MARKS_SHOWN} more marks; --json gives them all.")
    for sentence in analysis.edit_sentences:
        terminal.say(sentence)
    terminal.warn(analysis.warnings)


def force_in(file: Path, channel: str | None, rate: float | None) -> "Force | None":
    """Read the channel that --force names, or return None if the option was not given."""
    from needlemg.formats import read_force

    try:
        return None if channel is None else read_force(file, channel, rate)
    except InputError as error:
        raise InputError(str(error).replace("--channel", "--force")) from error


def analysis_of(given: "Recording | Mapping[str, Recording]", **chosen: Any) -> "Analysis":
    """Analyse a recording or its channels, and show a progress bar if the signal is long."""
    from needlemg.analysis.pipeline import analyze
    from needlemg.conditioning.pieces import PIECE_S, reported_to

    with contextlib.ExitStack() as shown:
        if sum(each.seconds for each in (given.values() if isinstance(given, Mapping) else [given])) > PIECE_S:
            shown.enter_context(reported_to(shown.enter_context(terminal.progress_bar())))
        return analyze(given, **chosen)


def _firings_of(
    channels: Mapping[str, "Recording"], given: Path | None, file: Path, names: list[str]
) -> "GivenFirings | None":
    """Return the `firings` argument for `analyze`.

    For one channel, these are the firings that --firings names. For several channels, it is the path from --firings,
    which each channel reads for itself, or else the edits that are saved beside the recording.
    """
    if "" in channels:
        return firings_in(given, file, names[0] if names else None, channels[""].rate_hz)
    from needlemg.analysis.editing.beside import saved_beside  # slow to import

    return given or saved_beside(file, list(channels.values()))


def firings_in(given: Path | None, file: Path, channel: str | None, rate_hz: float) -> "Firings | None":
    """Read the firings that --firings names, from a file or a study's folder.

    Return None if the option was not given.
    """
    if given is None:
        return None
    if given.is_dir():
        from needlemg.study import saved_edits  # slow to import

        return saved_edits.of_record(given, file)
    from needlemg.analysis.firings_files import read_firings_beside

    return read_firings_beside(given, channel, rate_hz)


def _show_rest(analysis: "Analysis") -> None:
    from needlemg.measurement.spontaneous.kinds import KINDS, SUGGESTED, SYNTHETIC_ONLY

    assert analysis.rest
    rows = [
        (
            KINDS[each.kind],
            len(each.times_s),
            f"{each.rate_hz:.1f}",
            f"{each.amplitude_uv:.0f}",
            f"{each.times_s[0]:.2f} to {each.times_s[-1]:.2f}",
            each.standing,
        )
        for each in analysis.rest.discharges
    ]
    state = "relaxed" if analysis.rest.relaxed else "not relaxed"
    found = f"{len(rows) or 'no'} discharge{'s' if len(rows) > 1 else ''}"
    terminal.say(f"{analysis.name}: {state}, with {found} {analysis.span_words}.")
    if rows:
        terminal.print_table(("discharge", "times", "rate Hz", "amplitude µV", "seconds", "standing"), rows, [0, 5])
    if any(each.standing == SUGGESTED for each in analysis.rest.discharges):
        terminal.say("The suggested discharges are for an examiner to confirm.")
    terminal.say(SYNTHETIC_ONLY)


def _show_units(analysis: "Analysis") -> None:
    terminal.say(f"{analysis.headline}.")
    pattern = analysis.interference
    turns = f": {pattern.turns_per_s:.0f} turns a second, of {pattern.amplitude_per_turn_uv:.0f} µV" if pattern else ""
    if analysis.signal and analysis.signal.is_a_sine:
        terminal.say("It is a sine, and no muscle's signal.")
    else:
        terminal.say(
            "It is too short to judge the effort."
            if analysis.effort == "unknown"
            else f"Effort {analysis.effort}{turns}."
        )
    for table in analysis.tables:
        if table.title:
            terminal.say(table.title)
        terminal.print_table(table.headings, table.rows, [len(table.headings) - 1] if table.ends_in_words else [])
        if table.legend:
            terminal.say(table.legend)
    for unit in analysis.units:
        for pair in unit.pairs:
            blocking = f", and {pair.blocking:.0%} of them block" if pair.blocking else ""
            judged = f" The examiner {pair.verdict}ed this pair." if pair.verdict else ""
            measured = f"a jitter of {pair.jitter_us:.0f} µs over {pair.discharges} firings{blocking}"
            terminal.say(f"Unit {unit.id}: {measured}.{judged}")
