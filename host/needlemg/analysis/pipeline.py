"""Defines `needlemg.analyze`, which analyses one recording from end to end, with its channels and contractions."""

import dataclasses
import os
from collections.abc import Mapping, Sequence

from needlemg.analysis import arguments, cautions
from needlemg.analysis.arguments import GivenFirings
from needlemg.analysis.channels.combining import combined
from needlemg.analysis.contractions.given_force import as_force
from needlemg.analysis.one_channel import analyze_channel
from needlemg.analysis.result import Analysis
from needlemg.analysis.window import chosen_window
from needlemg.errors import InputError
from needlemg.formats import Channel
from needlemg.measurement import cursors
from needlemg.recording import Force, Polarity, Recording
from needlemg.sorting.methods import DEFAULT_METHOD, method_named

MEASUREMENT_REVISION = 8  # goes up when a change to sorting or measuring moves the features


def analyze(
    recording: Recording | Mapping[str, Recording] | str | os.PathLike[str],
    method: str = DEFAULT_METHOD,
    *,
    duration_rule: str | None = None,
    rest: bool = False,
    firings: GivenFirings | None = None,
    force: Force | None = None,
    mvc: float | None = None,
    force_offset: float | None = None,
    start_s: float | None = None,
    end_s: float | None = None,
    rate_hz: float | None = None,
    unit: str | None = None,
    channel: Channel | Sequence[Channel] | None = None,
    polarity: Polarity | None = None,
) -> Analysis:
    """Measure the effort and the interference pattern, find the contractions, and find and measure the motor units.

    `recording` is a Recording or the path of a file. With a path, `rate_hz`, `unit`, `channel` and `polarity` are
    passed to `read`. For several channels, give `channel` a list, or pass a dict from each channel's name to its
    Recording.

    `method` names the sorting method. `duration_rule` is "clinical", "1995" or "1999", and defaults to the rule that
    belongs to the method.

    With `rest`, or for a recording that an examination saved at its Rest step, the result lists spontaneous discharges
    in place of units. With `firings`, those firings are measured and nothing is sorted. If `firings` is an edits file,
    the result is the same as the editor exports.

    With `force`, each unit gets its recruitment and derecruitment thresholds in each contraction. With `mvc`, the
    maximal voluntary contraction, the thresholds are also given as percentages. For the percentages, `force_offset` is
    first subtracted from the force. It defaults to the force's resting level.

    `start_s` and `end_s` choose a window to analyse. Times in the result still count from the recording's first sample.
    """
    channels = arguments.as_channels(recording, channel, rate_hz=rate_hz, unit=unit, polarity=polarity)
    shortest = min(channels.values(), key=lambda each: each.seconds)
    force = as_force(force, shortest, mvc, force_offset)
    if rest and (firings is not None or force or len(channels) > 1):
        raise InputError("A muscle at rest has no motor units, so it takes no firings, no force and only one channel.")
    if duration_rule and duration_rule not in cursors.RULES:
        raise InputError(f"Unknown duration rule {duration_rule!r}: choose {', '.join(cursors.RULES)}.")
    chosen, window = method_named(method), chosen_window(shortest, start_s, end_s)
    trains, unused = arguments.firings_of_channels(firings, recording, list(channels.values()))
    results = {}
    for (name, own), own_trains in zip(channels.items(), trains, strict=True):
        try:
            results[name] = analyze_channel(own, chosen, duration_rule, window, rest=rest, trains=own_trains)
        except InputError as error:
            raise InputError(f"Channel {name}: {error}") if name else error from None
    analysis = combined(results) if len(results) > 1 else results[""]
    warnings = (*unused, *cautions.about_window(shortest, end_s), *analysis.warnings)
    return dataclasses.replace(analysis, warnings=warnings).with_contractions(force)
