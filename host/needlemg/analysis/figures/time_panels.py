"""The panels that run along the recording's time: the contractions, the signal, the force and the firings."""

import itertools
import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from needlemg.analysis.contractions.finding import Contraction, ForceScale
from needlemg.analysis.editing.traces import DrawnSpan, firings_between
from needlemg.analysis.figures.curves import COLUMNS, Curve, thinned
from needlemg.analysis.figures.sheet import LINE_POINTS, Extent, Sheet, width_of
from needlemg.analysis.figures.shown import colour_of_train
from needlemg.analysis.figures.style import INK, SHADE, scale_bars
from needlemg.analysis.window import Window
from needlemg.measurement.units import MotorUnit
from needlemg.recording import Force

_NUMBER_GAP_POINTS = 3
_BAR_OFFSET = 0.012  # the distance from a trace's end to its scale bar, as a share of the trace's width
_TICK_HEIGHT = 0.7  # the height of a firing's tick, as a share of its row in the raster
_TIME_LABEL_POINTS = 30  # the room that a time's label needs, beside its digits


def time_axis(axes: Axes, span: Window, column: Extent) -> None:
    count = max(2, int(column.size / (_TIME_LABEL_POINTS + width_of(f"{span.end_s:.0f}"))))
    ticks_s = np.asarray(MaxNLocator(count, steps=[1, 2, 5, 10]).tick_values(*span)).round(9)
    ticks_s = ticks_s[(ticks_s >= span.start_s) & (ticks_s <= span.end_s)]
    decimals = max((len(f"{each:.9f}".rstrip("0").partition(".")[2]) for each in ticks_s), default=0)
    axes.set_xticks(ticks_s, [f"{abs(each):.{decimals}f}" for each in ticks_s])
    axes.tick_params("x", pad=3.5)  # clear of the lowest label of the other axis
    axes.set_xlabel("Time (s)", labelpad=2)
    axes.spines["bottom"].set_visible(True)


def shade(axes: Axes, contractions: Sequence[Contraction], span: Window) -> None:
    axes.broken_barh([(each.start_s, each.end_s - each.start_s) for each in contractions], (0, 1), color=SHADE, lw=0)
    axes.set(xlim=span, ylim=(0, 1))
    axes.set_axis_off()


def number(sheet: Sheet, column: Extent, bottom: float, contractions: Sequence[Contraction], span: Window) -> None:
    """Number the contractions on one line or two. Where that leaves no room, number every second, fifth or tenth."""
    middles_s = [(each.start_s + each.end_s) / 2 for each in contractions]
    places = np.interp(middles_s, span, (column.start, column.end))
    room = width_of(str(len(places))) + _NUMBER_GAP_POINTS
    steps = (step * 10**power for power in itertools.count() for step in (1, 2, 5))
    step, lines = next(
        (step, lines)
        for step in steps
        for lines in (1, 2)
        if (np.abs(places[step - 1 :: step][lines:] - places[step - 1 :: step][:-lines]) >= room).all()
    )
    for count, at in enumerate(range(step - 1, len(places), step)):
        sheet.text(places[at], bottom - 2 - LINE_POINTS * (count % lines), str(at + 1), ha="center", va="baseline")


def signal_and_residual(upper: Axes, lower: Axes, stretch: DrawnSpan, span: Window) -> None:
    """Draw both on one scale, negative up."""
    both_uv = np.concatenate([stretch.signal_uv, stretch.residual_uv, [-1, 1]])
    limits_uv = 1.03 * np.nanmax(both_uv), 1.03 * np.nanmin(both_uv)
    for axes, values_uv in ((upper, stretch.signal_uv), (lower, stretch.residual_uv)):
        axes.plot(np.linspace(stretch.start_s, stretch.end_s, len(values_uv)), values_uv, color=INK, linewidth=0.4)
        axes.set(xlim=span, ylim=limits_uv)
        axes.set_axis_off()
    scale_bars(lower.inset_axes((1, 0, _BAR_OFFSET, 1), ylim=limits_uv), time=False)


def force_trace(axes: Axes, force: Force, scale: ForceScale | None, span: Window) -> None:
    """Draw the force's own readings, with effort upward, and a second axis in % MVC if there is an MVC."""
    first, end = (max(0, math.floor((each - force.start_s) * force.rate_hz)) for each in span)
    values = force.values[first : end + 2]
    times_s = force.start_s + (first + np.arange(len(values))) / force.rate_hz
    axes.plot(*thinned(Curve(times_s, values), span.seconds / COLUMNS), color=INK)
    axes.set(xlim=span, xticks=[], ymargin=0.08)
    axes.spines["bottom"].set_visible(False)
    axes.locator_params("y", nbins=4)
    axes.yaxis.set_major_formatter("{x:g}")
    limits = axes.get_ylim()[:: scale.direction if scale else 1]
    axes.set_ylim(*limits)
    if scale and force.mvc:
        percent = axes.twinx()
        percent.set(ylim=[scale.percent_mvc(each) for each in limits], ylabel="% MVC", label="percent")
        percent.locator_params("y", nbins=4)
        percent.yaxis.set_major_formatter("{x:g}")
        percent.spines[["left", "bottom"]].set_visible(False)
        percent.spines["right"].set_visible(True)


def thresholds(axes: Axes, units: Sequence[MotorUnit]) -> None:
    for unit in units:
        recruited = [(each.first_firing_s, each.recruitment_force) for each in unit.contractions]
        derecruited = [(each.last_firing_s, each.derecruitment_force) for each in unit.contractions]
        for points, marker in ((recruited, "^"), (derecruited, "v")):
            if known := [each for each in points if each[1] is not None]:
                axes.plot(*np.array(known).T, marker, color=colour_of_train(unit), ms=4.5, mec="white", mew=0.3)


def raster(axes: Axes, units: Sequence[MotorUnit], span: Window) -> None:
    """Draw a row of ticks for each unit, from the top. Ticks that would lie on each other are drawn once."""
    for row, unit in enumerate(units):
        firings_s = firings_between(unit, *span)
        firings_s = firings_s[np.unique(firings_s // (span.seconds / COLUMNS), return_index=True)[1]]
        heights = np.tile([row - _TICK_HEIGHT / 2, row + _TICK_HEIGHT / 2, np.nan], len(firings_s))
        axes.plot(firings_s.repeat(3), heights, color=colour_of_train(unit), linewidth=0.5, solid_capstyle="butt")
    axes.set(xlim=span, ylim=(max(len(units), 1) - 0.4, -0.6), yticks=[])
    axes.spines["left"].set_visible(False)
