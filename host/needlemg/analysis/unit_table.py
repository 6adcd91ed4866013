"""Formats the units and contractions of an analysis as tables, for a terminal, a notebook or a page."""

import html
from collections.abc import Sequence
from typing import NamedTuple

from needlemg.analysis.contractions.finding import Timeline
from needlemg.measurement.units import MotorUnit

_Column = tuple[str, str, str]  # its heading, the attribute that it shows, and that attribute's format

_OF_UNIT = (
    ("rate Hz", "firing_rate_hz", ".1f"),
    ("trimmed CV", "interval_cv", ".2f"),
    ("plain CV", "plain_interval_cv", ".2f"),
    ("duration ms", "duration_ms", ".1f"),
    ("amplitude µV", "amplitude_uv", ".0f"),
    ("area µV·ms", "area_uv_ms", ".0f"),
    ("phases", "phases", "d"),
    ("turns", "turns", "d"),
    ("rise ms", "rise_time_ms", ".2f"),
    ("est. accuracy", "estimated_accuracy", ".2f"),
)
_OF_CONTRACTION = (("from s", "start_s", ".2f"), ("to s", "end_s", ".2f"))
_IN_CONTRACTION = (
    ("contraction", "contraction", "d"),
    ("firings", "firings", "d"),
    ("mean rate Hz", "firing_rate_hz", ".1f"),
    ("plain CV", "plain_interval_cv", ".2f"),
)
_VARIATION = (
    "CV is the intervals' coefficient of variation. The trimmed CV and this rate use only the intervals near the "
    "commonest; the plain CV uses all but pauses over 500 ms."
)


class Table(NamedTuple):
    """A table whose cells are already formatted as text. `ends_in_words` says that its last column is not numeric."""

    title: str
    headings: list[str]
    rows: list[list[str]]
    ends_in_words: bool = False
    legend: str = ""


def tables(units: Sequence[MotorUnit], timeline: Timeline | None) -> list[Table]:
    """Return the tables that have any rows. The tables of contractions need a force, or more than one contraction."""
    found = [_of_units(units), _of_channels(units)]
    if timeline and (timeline.scale or timeline.contractions[1:]):
        found += [_of_contractions(timeline), _in_contractions(units, timeline)]
    return [each for each in found if each.rows]


def as_html(headline: str, shown: Sequence[Table], remarks: Sequence[str]) -> str:
    parts = [
        _paragraph(headline),
        *(_paragraph(each.title) + _html_table(each) + _paragraph(each.legend) for each in shown),
    ]
    return "\n".join([*parts, *map(_paragraph, remarks)])


def quality_of(unit: MotorUnit) -> str:
    """Return a unit's quality in words. For a unit with no flaw, add a remark if its duration is uncertain."""
    return f"{unit.quality}; duration uncertain" if not unit.flaw and unit.duration_uncertain else unit.quality


def _of_units(units: Sequence[MotorUnit]) -> Table:
    rows = [[str(unit.id), str(len(unit.firings_s)), *_cells(unit, _OF_UNIT), quality_of(unit)] for unit in units]
    for row, unit in zip(rows, units, strict=True):
        if not unit.firing_rate_hz:  # it has too few firings for a trimmed rate and variation
            row[2:4] = "–", "–"
    return Table("", ["unit", "firings", *_headings(_OF_UNIT), "quality"], rows, ends_in_words=True, legend=_VARIATION)


def _of_channels(units: Sequence[MotorUnit]) -> Table:
    rows = [
        [
            str(unit.id),
            unit.channel,
            *(f"{each:.0f}" for each in unit.amplitudes_uv.values()),
            ", ".join(f"{number} on {name}" for name, number in unit.channel_ids.items()),
        ]
        for unit in units
        if unit.channel
    ]
    amplitudes = [f"{name} µV" for unit in units[:1] for name in unit.amplitudes_uv]
    headings = ["unit", "measured on", *amplitudes, "its number in the editor"]
    return Table("Each unit on every channel:", headings, rows, ends_in_words=True)


def _of_contractions(timeline: Timeline) -> Table:
    columns = [*_OF_CONTRACTION, *_force_columns(timeline, "peak", "peak")]
    rows = [[str(number), *_cells(each, columns)] for number, each in enumerate(timeline.contractions, 1)]
    source = "force" if timeline.found_from == "force" else "signal's bursts"
    scale, legend = timeline.scale, ""
    if scale and scale.force.mvc is not None and scale.offset is not None:
        offset, mvc = (scale.force.amount(each) for each in (scale.offset, scale.force.mvc))
        legend = f"Percentages are of an MVC of {mvc}, after a resting offset of {offset} is taken off."
    return Table(f"Contractions, from the {source}:", ["contraction", *_headings(columns)], rows, legend=legend)


def _in_contractions(units: Sequence[MotorUnit], timeline: Timeline) -> Table:
    columns: list[_Column] = [*_IN_CONTRACTION]
    title = "Each unit in each contraction in which it fires:"
    if timeline.scale:
        title = f"Thresholds, in {timeline.scale.force.title}, in each contraction in which a unit fires:"
        for heading, event in (("recruited at", "recruitment"), ("derecruited at", "derecruitment")):
            columns += [*_force_columns(timeline, heading, event), ("its rate Hz", f"{event}_rate_hz", ".1f")]
        columns.append(("note", "force_note", "s"))
    kept = [unit for unit in units if not unit.rejected]
    rows = [[str(unit.id), *_cells(each, columns)] for unit in kept for each in unit.contractions if each.firings]
    return Table(title, ["unit", *_headings(columns)], rows, ends_in_words=bool(timeline.scale))


def _force_columns(timeline: Timeline, heading: str, name: str) -> list[_Column]:
    if not timeline.scale:
        return []
    force = timeline.scale.force
    percentage = [] if force.mvc is None else [("% MVC", f"{name}_percent_mvc", ".1f")]
    return [(f"{heading} ({force.unit_name})", f"{name}_force", ".4g"), *percentage]


def _headings(columns: Sequence[_Column]) -> list[str]:
    return [heading for heading, _, _ in columns]


def _cells(item: object, columns: Sequence[_Column]) -> list[str]:
    return ["–" if (value := getattr(item, name)) is None else format(value, style) for _, name, style in columns]


def _paragraph(text: str) -> str:
    return f"<p>{html.escape(text)}</p>" if text else ""


def _html_table(table: Table) -> str:
    def line(tag: str, cells: list[str]) -> str:
        return f"<tr>{''.join(f'<{tag}>{html.escape(each)}</{tag}>' for each in cells)}</tr>"

    return f"<table>{line('th', table.headings)}{''.join(line('td', row) for row in table.rows)}</table>"
