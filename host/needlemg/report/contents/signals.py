"""Write the pages on which one muscle's suggestions can be checked: its plots, potentials, sites and units' values."""

import itertools
from collections.abc import Iterator, Sequence

from needlemg.analysis.unit_table import quality_of
from needlemg.diagnosis.finding.pooling import Entry
from needlemg.examination import suggestions
from needlemg.examination.muscle import ExaminedMuscle
from needlemg.examination.sentences import capitalized, plural
from needlemg.examination.site import Site
from needlemg.measurement.spontaneous import kinds
from needlemg.report import group_figures, site_figures
from needlemg.report.blocks import (
    AnyBlock,
    Bullet,
    Bullets,
    Drawings,
    Facts,
    Heading,
    Paragraph,
    Plots,
    TableCell,
    TableColumn,
    TableRow,
    TextTable,
)
from needlemg.report.potential_figures import CURSOR_GAIN_UV, STRIP_MS, UNCERTAIN, at_one_gain, graticule_for, potential

_EDITED = "✎"
_UNIT_COLUMNS = {  # by the unit's attribute: the heading, its width, and the decimals
    "firing_rate_hz": ("Rate, Hz", 10, 1),
    "amplitude_uv": ("Amplitude, µV", 18, 0),
    "duration_ms": ("Duration, ms", 16, 1),
    "spike_duration_ms": ("Spike, ms", 11, 1),
    "area_uv_ms": ("Area, µV·ms", 12, 0),
    "spike_area_uv_ms": ("Spike, µV·ms", 12, 0),
    "phases": ("Phases", 12.5, 0),
    "turns": ("Turns", 10.5, 0),
    "rise_time_ms": ("Rise, ms", 10, 2),
}


def blocks(muscle: ExaminedMuscle) -> Iterator[AnyBlock]:
    yield Heading(muscle.heading, 1)
    yield Facts(_facts(muscle))
    if plots := list(group_figures.against_normal(muscle)):
        yield Plots(plots)
    edits = [
        f"{_EDITED} {site.label}, unit {unit}: {text}"
        for site in muscle.sites
        for unit, text in site.analysis.edits.items()
    ]
    if edits:
        yield Heading("Edits by the examiner")
        yield Bullets([Bullet(each) for each in edits])
    entries = muscle.diagnosis.grounds.entries
    if counted := [each for each in entries if not each.excluded]:
        yield from _counted(muscle, counted)
    if excluded := [each for each in entries if each.excluded]:
        yield from _not_counted(muscle, excluded)
    if muscle.rests:
        yield Heading("At rest")
        yield Paragraph("Only what the examiner confirms changes the finding. Negative is up.", "quiet")
        yield from (block for site in muscle.rests for block in _at_rest(site))
    if muscle.sites:
        yield Heading("During contraction")
        key = "A number marks each firing of a unit, and all the site's firings are at the right. Negative is up."
        yield Paragraph(key, "quiet")
        yield from (_contraction(muscle, site) for site in muscle.sites)
    if entries:
        yield Heading("Each unit's values")
        yield _unit_table(muscle)


def _facts(muscle: ExaminedMuscle) -> dict[str, str]:
    facts = {
        "Nerve and roots": muscle.innervation,
        "Needle sites": str(len(muscle.sites) + len(muscle.rests)),
        "Units counted": str(muscle.diagnosis.unit_count),
        "Discarded by the examiner": ", ".join(muscle.discarded),
        "Left out, as the same signal as an earlier site": ", ".join(muscle.displaced),
    }
    return {name: text for name, text in facts.items() if text}


def _unit_name(muscle: ExaminedMuscle, entry: Entry) -> str:
    site = muscle.sites[entry.site]
    name = f"{site.label}, unit {entry.unit.id}"
    return f"{name} {_EDITED}" if entry.unit.id in site.analysis.edits else name


def _counted(muscle: ExaminedMuscle, entries: Sequence[Entry]) -> Iterator[AnyBlock]:
    """Yield all the potentials at one gain to compare their sizes, and then each at a gain that shows its cursors."""
    yield Heading("The potentials that count")
    yield Paragraph(_about_cursors(muscle, entries), "quiet")
    if entries[1:]:
        caption = f"All at one gain, for their sizes: {STRIP_MS} ms of each, in order of amplitude"
        yield Drawings(caption, [at_one_gain([each.unit for each in entries])])
    for graticule, group in itertools.groupby(_by_size(entries), key=lambda each: graticule_for(each.unit)):
        drawings = [potential(each.unit, _unit_name(muscle, each), counted=True) for each in group]
        scale = f"{graticule.gain_uv} µV and {graticule.sweep_ms} ms a division"
        yield Drawings(f"{scale}: {plural(len(drawings), 'unit')}", drawings)


def _not_counted(muscle: ExaminedMuscle, entries: Sequence[Entry]) -> Iterator[AnyBlock]:
    yield Heading("The potentials that do not count")
    yield Paragraph(f"{_about_cursors(muscle, entries)} The table of each unit's values gives the reason.", "quiet")
    for sweep_ms, group in itertools.groupby(_by_size(entries), key=lambda each: graticule_for(each.unit).sweep_ms):
        drawings = [potential(each.unit, _unit_name(muscle, each), counted=False) for each in group]
        yield Drawings(f"{sweep_ms} ms a division, with the µV a division under each", drawings)


def _by_size(entries: Sequence[Entry]) -> list[Entry]:
    return sorted(entries, key=lambda each: (graticule_for(each.unit), each.unit.amplitude_uv))


def _about_cursors(muscle: ExaminedMuscle, entries: Sequence[Entry]) -> str:
    key = f"Negative is up. The orange cursors are by the {muscle.diagnosis.duration_rule} duration rule."
    if any(graticule_for(each.unit).gain_uv > CURSOR_GAIN_UV for each in entries):
        key += f" A pale blue line is the same potential at {CURSOR_GAIN_UV} µV a division."
    if any(each.unit.duration_uncertain for each in entries):
        key += f" “{UNCERTAIN}” follows a duration that a busy baseline leaves uncertain."
    return key


def _caption(site: Site, *details: str) -> str:
    analysis = site.analysis
    name = "" if analysis.name == site.label else analysis.name
    clipped = "clipped" if analysis.clipped_samples else ""
    return " · ".join(filter(None, [site.label, name, site.time, f"{analysis.seconds:.1f} s", *details, clipped]))


def _at_rest(site: Site) -> Iterator[Drawings]:
    recording, analysis = site.recording(), site.analysis
    relaxed = "relaxed" if analysis.rest and analysis.rest.relaxed else "not relaxed"
    if not site.discharges:
        yield Drawings(
            _caption(site, relaxed, "no discharge found"), [site_figures.trace_and_raster(recording, analysis)]
        )
    for at, found in enumerate(site.discharges):
        rate = f"{found.rate_hz:.1f} Hz, " if found.rate_hz else ""
        edit = f"{_EDITED} {site.analysis.edits[at]} and " if at in site.analysis.edits else ""
        decided = found.standing != kinds.SUGGESTED
        standing = f"{found.standing} by the examiner" if decided else "suggested, and not confirmed"
        said = f"{capitalized(kinds.KINDS[found.kind])}, {rate}{found.amplitude_uv:.0f} µV: {edit}{standing}"
        yield Drawings(_caption(site, relaxed, said), [site_figures.discharge(recording, analysis, found)])


def _contraction(muscle: ExaminedMuscle, site: Site) -> Drawings:
    analysis, pattern = site.analysis, suggestions.pattern_of(site, muscle)
    effort = f"strong effort, suggested {pattern}" if pattern else f"{analysis.effort} effort"
    found_by = "firings as given" if analysis.firings_given else analysis.method
    caption = _caption(site, effort, f"units explain {analysis.explained:.0%} ({found_by})")
    return Drawings(caption, [site_figures.trace_and_raster(site.recording(), analysis)])


def _unit_table(muscle: ExaminedMuscle) -> TextTable:
    columns = [
        TableColumn("Unit", 24),
        TableColumn("Firings", 12, "right"),
        *(TableColumn(heading, width, "right") for heading, width, _ in _UNIT_COLUMNS.values()),
        TableColumn("Quality, or why it does not count", 39),
    ]
    by_site = itertools.groupby(muscle.diagnosis.grounds.entries, key=lambda each: each.site)
    groups = [[_unit_row(muscle, each) for each in own] for _, own in by_site]
    if features := muscle.diagnosis.features:
        spreads = (
            TableCell(f"{features[key]:.{decimals or 1}f}" if (key := f"{name}_sd") in features else "")
            for name, (_, _, decimals) in _UNIT_COLUMNS.items()
        )
        groups.append([[TableCell("SD of those that count", span=2), *spreads, TableCell()]])
    return TextTable(columns, groups)


def _unit_row(muscle: ExaminedMuscle, entry: Entry) -> TableRow:
    unit = entry.unit
    values = (f"{getattr(unit, name):.{decimals}f}" for name, (_, _, decimals) in _UNIT_COLUMNS.items())
    texts = _unit_name(muscle, entry), str(len(unit.firings_s)), *values, entry.excluded or quality_of(unit)
    return [TableCell(text, quiet=bool(entry.excluded), italic=bool(entry.excluded)) for text in texts]
