"""An analysis's units as people read them: in a terminal, a notebook or a page."""

import html
from collections.abc import Sequence

from needlemg.measurement.units import MotorUnit
from needlemg.recording import Force

_COLUMNS = (
    ("rate Hz", "firing_rate_hz", ".1f"),
    ("duration ms", "duration_ms", ".1f"),
    ("amplitude µV", "amplitude_uv", ".0f"),
    ("area µV·ms", "area_uv_ms", ".0f"),
    ("phases", "phases", "d"),
    ("turns", "turns", "d"),
    ("rise ms", "rise_time_ms", ".2f"),
    ("est. accuracy", "estimated_accuracy", ".2f"),
)
_OF_FORCE = (
    ("recruited at", "recruitment_force", ".4g"),
    ("its rate Hz", "recruitment_rate_hz", ".1f"),
    ("derecruited at", "derecruitment_force", ".4g"),
    ("its rate Hz", "derecruitment_rate_hz", ".1f"),
)

Table = tuple[list[str], list[list[str]]]  # headings and rows; the last column is words


def of_units(units: Sequence[MotorUnit]) -> Table:
    rows = [[str(unit.id), str(len(unit.firings_s)), *_cells(unit, _COLUMNS), quality_of(unit)] for unit in units]
    return ["unit", "firings", *(heading for heading, _, _ in _COLUMNS), "quality"], rows


def of_thresholds(units: Sequence[MotorUnit]) -> Table:
    rows = [[str(unit.id), *_cells(unit, _OF_FORCE), unit.force_note] for unit in units]
    return ["unit", *(heading for heading, _, _ in _OF_FORCE), "note"], rows


def as_html(headline: str, units: Sequence[MotorUnit], force: Force | None, remarks: Sequence[str]) -> str:
    parts = [f"<p>{html.escape(headline)}</p>", _html_table(*of_units(units))]
    if force:
        parts += [f"<p>Thresholds, in {html.escape(force.title)}:</p>", _html_table(*of_thresholds(units))]
    return "\n".join([*parts, *(f"<p>{html.escape(each)}</p>" for each in remarks)])


def quality_of(unit: MotorUnit) -> str:
    return f"{unit.quality}; duration uncertain" if not unit.flaw and unit.duration_uncertain else unit.quality


def _cells(unit: MotorUnit, columns: tuple[tuple[str, str, str], ...]) -> list[str]:
    return ["–" if (value := getattr(unit, name)) is None else format(value, style) for _, name, style in columns]


def _html_table(headings: list[str], rows: list[list[str]]) -> str:
    def line(tag: str, cells: list[str]) -> str:
        return f"<tr>{''.join(f'<{tag}>{html.escape(each)}</{tag}>' for each in cells)}</tr>"

    return f"<table>{line('th', headings)}{''.join(line('td', row) for row in rows)}</table>" if rows else ""
