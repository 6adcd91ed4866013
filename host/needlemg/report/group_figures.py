"""Plot the examined muscle against its normal values and the model's training muscles."""

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, ScalarFormatter

from needlemg.diagnosis.finding.evidence import natural
from needlemg.diagnosis.finding.placement import Chart
from needlemg.diagnosis.finding.result import Diagnosis
from needlemg.diagnosis.reference.values import KINDS, PATTERN_MEASURES, UNITS
from needlemg.examination.muscle import ExaminedMuscle
from needlemg.examination.unit_plot import UnitPlot, unit_plot
from needlemg.measurement.pattern import Interference
from needlemg.measurement.turns import WILLISON_UV
from needlemg.report.blocks import Plot
from needlemg.report.canvas import PAGE_INCHES, as_plot, tidy
from needlemg.report.palette import GROUP_MARKERS, GROUPS, INK

_SIZE = (PAGE_INCHES / 2.4, 2.9)


def against_normal(muscle: ExaminedMuscle) -> Iterator[Plot]:
    """Yield the plots that examiners know: the units' amplitudes and durations, and the turns and amplitude."""
    diagnosis = muscle.diagnosis
    if (plot := unit_plot(diagnosis)).units:
        yield as_plot(_units_against_normal(plot), f"Each unit's amplitude against its duration. {plot.caption}")
    if patterns := diagnosis.grounds.patterns:
        caption = "Turns and amplitude."
        if diagnosis.grounds.cloud:
            caption += " More effort moves a muscle along the healthy cloud;"
            caption += " neurogenic change lifts it, and myopathy lowers it."
        yield as_plot(_cloud(diagnosis, patterns), caption)


def on_the_map(muscle: ExaminedMuscle) -> Iterator[Plot]:
    """Yield the muscle on the Kohonen map, if any of its evidence reached a vote."""
    if muscle.diagnosis.grounds.estimates:
        placed = muscle.diagnosis.grounds.chart([(each.created, each.estimate) for each in muscle.earlier])
        caption = f"{muscle.heading}, on the map of the {KINDS[placed.kind]}."
        yield as_plot(_kohonen_map(placed), caption)


def _units_against_normal(plot: UnitPlot) -> Figure:
    figure = Figure(_SIZE)
    axes = tidy(figure.add_axes((0.18, 0.27, 0.8, 0.71)))
    boxes = [(box, alpha) for box, alpha in ((plot.unit_box, 0.12), (plot.mean_box, 0.25)) if box]
    longest_ms = max(20, *(each[0] for each in plot.units), *(box[0][1] for box, _ in boxes))
    amplitudes_uv = [50, 1000, *(each[1] for each in plot.units), *(box[1][1] for box, _ in boxes)]
    span_uv = 0.8 * max(min(amplitudes_uv), 10), 1.3 * max(amplitudes_uv)
    for (durations_ms, (low_uv, high_uv)), alpha in boxes:
        filled_uv = (low_uv, high_uv) if plot.amplitude_judged else span_uv
        axes.fill_between(durations_ms, *filled_uv, color=GROUPS["normal"], alpha=alpha, linewidth=0)
        if not plot.amplitude_judged:
            axes.hlines([low_uv, high_uv], *durations_ms, GROUPS["normal"], "dashed", linewidth=0.7)
    if plot.mean:
        x, y = np.array(plot.units).T
        axes.scatter(x, y, s=9, color=INK, alpha=0.7, linewidths=0, label="a unit")
        _star(axes, *plot.mean)
    axes.set(xlim=(0, 1.08 * longest_ms), ylim=span_uv, xlabel="duration, ms", ylabel="amplitude, µV")
    return _with_log_amplitudes(figure, axes)


def _cloud(diagnosis: Diagnosis, patterns: Sequence[Interference]) -> Figure:
    """Plot the amplitude per turn against the turns per second."""
    figure, model = Figure(_SIZE), diagnosis.grounds.model
    axes = tidy(figure.add_axes((0.18, 0.27, 0.8, 0.71)))
    if diagnosis.grounds.cloud:
        axes.fill(
            *diagnosis.grounds.cloud.outline().T, color=GROUPS["normal"], alpha=0.15, linewidth=0, label="healthy cloud"
        )
        general = [part for kind, part in model.classifier.parts("").items() if kind != UNITS]
        for number, label in enumerate(model.classifier.classes if general else ()):
            known = np.concatenate([each.known[each.labels == number, :2] for each in general])
            x, y = natural(known, PATTERN_MEASURES[:2]).T
            shown = y >= WILLISON_UV
            style = {"marker": GROUP_MARKERS[label], "alpha": 0.6, "linewidths": 0, "label": label}
            axes.scatter(x[shown], y[shown], 9, GROUPS[label], **style)  # type: ignore[arg-type]
    if points := [point for pattern in patterns for point in pattern.cloud]:
        x, y = np.array(points).T
        axes.scatter(x, y, 11, INK, edgecolor="white", linewidths=0.3, label="half a second")
        _star(axes, *np.median(points, axis=0))
    axes.set(xlim=(0, None), xlabel="turns per second", ylabel="amplitude per turn, µV")
    return _with_log_amplitudes(figure, axes)


def _with_log_amplitudes(figure: Figure, axes: Axes) -> Figure:
    axes.set(yscale="log")
    axes.yaxis.set(
        major_locator=LogLocator(subs=(1, 2, 5)),
        major_formatter=ScalarFormatter(),
        minor_formatter=NullFormatter(),
    )
    add_legend(figure)
    return figure


def _kohonen_map(placed: Chart) -> Figure:
    figure, axes = draw_map(placed.nodes, [(label, (row, column)) for label, row, column in placed.known])
    for number, (when, row, column) in enumerate(placed.earlier):
        axes.scatter(column, row, s=90, marker="*", facecolor="white", edgecolor=INK, label="" if number else "earlier")
        axes.annotate(when, (column, row), (0, -11), textcoords="offset points", size=5.5, ha="center")
    if placed.subject:
        _star(axes, *placed.subject[::-1])
    add_legend(figure)
    return figure


def draw_map(labels: list[list[str]], subjects: Sequence[tuple[str, Sequence[int]]]) -> tuple[Figure, Axes]:
    """Draw a Kohonen map with its nodes tinted by class, and a marker for each subject's (class, node)."""
    figure = Figure(_SIZE)
    axes = figure.add_axes((0.04, 0.14, 0.92, 0.84))
    colours = np.array([[to_rgba(GROUPS[label], 0.22) for label in line] for line in labels])
    edges = np.arange(len(labels) + 1) - 0.5
    axes.pcolormesh(edges, edges, colours, edgecolor="white", linewidth=1)
    nudges = np.random.default_rng(0)  # so that subjects on one node can all be seen
    for label, colour in GROUPS.items():
        if len(nodes := np.array([node for own, node in subjects if own == label])):
            places = nodes + nudges.uniform(-0.33, 0.33, nodes.shape)
            size = 26 if len(subjects) < len(labels) ** 2 else 8
            axes.scatter(
                places[:, 1], places[:, 0], s=size, linewidths=0, color=colour, marker=GROUP_MARKERS[label], label=label
            )
    axes.set(aspect="equal", ylim=(edges[-1], edges[0]))
    axes.axis("off")
    return figure, axes


def _star(axes: Axes, x: float, y: float) -> None:
    axes.scatter(x, y, s=190, marker="*", color=INK, edgecolor="white", linewidths=0.6, zorder=5, label="this subject")


def add_legend(figure: Figure) -> None:
    figure.legend(
        loc="lower center",
        ncols=3,
        fontsize=7,
        frameon=False,
        markerscale=0.8,
        handletextpad=0.1,
        columnspacing=0.8,
    )
