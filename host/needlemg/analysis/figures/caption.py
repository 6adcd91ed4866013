"""The caption of a decomposition's figure. It describes only what that figure has."""

import re
from collections.abc import Iterator, Mapping

from needlemg.analysis.figures.curves import HANN_S
from needlemg.analysis.figures.shown import LEAST_ACCURACY, Shown, drawn_units
from needlemg.analysis.figures.unit_panels import BIN_MS
from needlemg.measurement.firing import PAUSE_S


def caption_of(analysis: Shown, channel_labels: Mapping[str, str], *, with_thresholds: bool) -> list[str]:
    """Return the caption's paragraphs: the result, the panels, and then the warnings, the edits and the version."""
    panels = [*_signal(analysis, channel_labels), *_firings(analysis, with_thresholds=with_thresholds)]
    legend = re.sub(r"(\([A-F]\)) ", "\\1\N{NO-BREAK SPACE}", " ".join([*panels, *_units(analysis)]))
    return [f"{analysis.headline}.", legend, " ".join(analysis.remarks)]


def _signal(analysis: Shown, channel_labels: Mapping[str, str]) -> Iterator[str]:
    yield "(A) The signal above 200 Hz, negative up, and the residual after the units' potentials are subtracted."
    if renamed := [f"{label} is {name}" for name, label in channel_labels.items() if label != name]:
        yield f"Channel {', '.join(renamed)}."
    if analysis.timeline and analysis.timeline.contractions:
        yield f"Contractions, found from the {analysis.timeline.found_from}, are shaded and numbered."
    yield f"(B) A detail of both{', over the firings' if drawn_units(analysis) else ''}."


def _firings(analysis: Shown, *, with_thresholds: bool) -> Iterator[str]:
    units, force = drawn_units(analysis), analysis.force
    if force:
        scale = analysis.timeline and analysis.timeline.scale
        yield f"(C) The channel {force.title}{', and the firings of each unit' if units else ''}."
        if scale and force.mvc:
            offset = "no offset" if scale.offset is None else f"a resting offset of {force.amount(scale.offset)}"
            yield f"The right axis is in percent of an MVC of {force.amount(force.mvc)}, with {offset} subtracted."
        if with_thresholds:
            yield "▲ marks a recruitment and ▼ a derecruitment, where the train shows one."
    elif units:
        yield "(C) The firings of each unit."


def _units(analysis: Shown) -> Iterator[str]:
    if drawn_units(analysis):
        yield (
            f"(D) The instantaneous rate, smoothed by a {1000 * HANN_S:g} ms Hann window and broken at pauses. "
            f"(E) The number of intervals in bins of {BIN_MS} ms, without pauses over {1000 * PAUSE_S:g} ms; CV is the "
            "plain coefficient of variation of those n intervals. (F) The averaged potential, negative up. "
            f"A train is grey if its estimated accuracy, given in C, is under {LEAST_ACCURACY:.2f} or unknown."
        )
    if rejected := [str(unit.id) for unit in analysis.units if unit.rejected]:
        which = f"unit {rejected[0]} is" if len(rejected) == 1 else f"units {', '.join(rejected)} are"
        yield f"The rejected {which} not drawn, but still subtracted in the residual."
