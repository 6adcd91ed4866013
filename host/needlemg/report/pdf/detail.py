"""One muscle on two pages: the grounds for its finding, and then as much of its signal as fits."""

from collections.abc import Iterable

from needlemg.diagnosis.finding.words import VOTERS, WORDS, percent
from needlemg.diagnosis.reference.values import KINDS, UNITS
from needlemg.examination import suggestions
from needlemg.examination.muscle import ExaminedMuscle
from needlemg.examination.sentences import capitalized
from needlemg.examination.site import Site
from needlemg.measurement.spontaneous import kinds
from needlemg.report import group_figures, site_figures
from needlemg.report.pdf.paper import QUIET, Paper

_FIGURE_MM, _CAPTION_MM = 57, 16
_TRACE_MM, _TILE_MM = 21.5, 17
_TILES_ACROSS, _MAX_TILE_ROWS = 9, 5
_NOTE_MM = 9  # kept free, to say what did not fit
_ALWAYS_SHOWN = ("turns_per_s", "amplitude_per_turn_uv")
_MAX_MEASURES = 14


def add(paper: Paper, muscle: ExaminedMuscle, kept_free_mm: float = 0) -> None:
    """So much is kept free at the foot of the last page."""
    paper.add_page()
    _finding(paper, muscle)
    _figures(paper, muscle)
    _measures(paper, muscle)
    edits = [f"{site.label}, unit {unit}: {text}." for site in muscle.sites for unit, text in site.edits.items()]
    discarded = [f"Discarded by the examiner: {', '.join(muscle.discarded)}."] * bool(muscle.discarded)
    warnings = [each for each in muscle.diagnosis.warnings if each != muscle.diagnosis.caution]
    _as_fit(paper, "Warnings and the examiner's edits", [*discarded, *warnings, *edits])
    if muscle.sites:  # with none, the first page has room
        paper.add_page()
    paper.say(f"{muscle.heading}: the signal", 11, "B")
    _units(paper, muscle)
    _sites(paper, muscle, kept_free_mm)


def _finding(paper: Paper, muscle: ExaminedMuscle) -> None:
    diagnosis = muscle.diagnosis
    paper.say(muscle.heading, 13, "B")
    paper.say(f"The software's suggestion: {muscle.answer}", 10, "B")
    paper.say(diagnosis.caution, 8, "B")
    paper.say(f"{diagnosis.reason} {diagnosis.next_step}", 8)
    if not diagnosis.known_muscle:
        return
    if diagnosis.probabilities:
        values = (each.words for each in diagnosis.normal_values if each.units)
        paper.say(" ".join([diagnosis.reference["words"], *values]), 8)
    if estimates := diagnosis.grounds.estimates:
        rows = [
            [KINDS[each.kind].capitalize(), *map(percent, each.probabilities.values())]
            + [each.votes[voter] or "tie" for voter in VOTERS]
            for each in estimates
        ]
        headings = ["Evidence from the contraction", *(label.capitalize() for label in estimates[0].probabilities)]
        cells = [[(text, "", 1) for text in row] for row in rows]
        paper.grid((46, 16, 20, 22, 22, 26, 24), [*headings, *VOTERS.values()], [cells], 7)
        paper.say(diagnosis.about_cutoffs, 7, colour=QUIET)


def _figures(paper: Paper, muscle: ExaminedMuscle) -> None:
    top, figures = paper.y, list(group_figures.figures_of(muscle))
    for at, (figure, caption) in enumerate(figures):
        left = paper.l_margin + at * paper.epw / 3
        paper.figure(figure, left, top, _FIGURE_MM)
        paper.set_xy(left, top + _FIGURE_MM - 1)
        paper.say(caption, 6, colour=QUIET, width_mm=_FIGURE_MM + 2)
    paper.set_y(top + (_FIGURE_MM + _CAPTION_MM) * bool(figures))


def _measures(paper: Paper, muscle: ExaminedMuscle) -> None:
    shown = [
        (compared.kind, each)
        for compared in muscle.diagnosis.grounds.comparisons
        for each in compared.measurements
        if compared.kind == UNITS or each.outside or each.feature in _ALWAYS_SHOWN
    ]
    rows = []
    for kind, each in shown[:_MAX_MEASURES]:
        words = WORDS[each.feature].telling_apart(each.value, each.low, each.high)
        name = capitalized(words.name) + f", in the {KINDS[kind]}" * (kind != UNITS)
        texts = name, words.amount(each.value), words.span(each.low, each.high), each.state * each.outside
        rows.append([(text, "B" * each.outside, 1) for text in texts])
    if rows:
        paper.grid((100, 26, 32, 24), ("Measure", "This muscle", "19 in 20 healthy", ""), [rows], 7)


def _as_fit(paper: Paper, heading: str, lines: list[str]) -> None:
    if lines and paper.room_mm > _NOTE_MM:
        paper.say(heading, 8, "B")
    for at, line in enumerate(lines):
        if paper.room_mm < paper.height_mm(line, 7) + _NOTE_MM:
            paper.say(f"Not shown here, and in the report as a web page: {len(lines) - at} more.", 7, "I")
            return
        paper.say(line, 7)


def _units(paper: Paper, muscle: ExaminedMuscle) -> None:
    entries = muscle.diagnosis.grounds.entries
    counted, noun = [entry for entry in entries if not entry.excluded], "counted units"
    if not any(site.analysis.measurable for site in muscle.sites):
        counted, noun = [entry for entry in entries if not entry.unit.distant], "units, of which none counts"
    if not (shown := counted[: _TILES_ACROSS * _MAX_TILE_ROWS]):
        return
    which = f"The {noun}" if shown == counted else f"The first {len(shown)} of the {len(counted)} {noun}"
    rule, span_uv = muscle.diagnosis.duration_rule, site_figures.common_span_uv(counted)
    paper.say(
        f"{which}, each over 40 ms, with cursors by the {rule} rule. All have one gain: the cursors are about "
        f"{span_uv:.0f} µV tall. Negative is up.",
        7,
        colour=QUIET,
    )
    top, width_mm = paper.y, paper.epw / _TILES_ACROSS
    for at, entry in enumerate(shown):
        row, column = divmod(at, _TILES_ACROSS)
        drawn = site_figures.potential(entry, span_uv, f"{muscle.sites[entry.site].label}, unit {entry.unit.id}")
        paper.drawing(drawn, paper.l_margin + column * width_mm, top + row * _TILE_MM, width_mm - 1)
    paper.set_y(top + -(-len(shown) // _TILES_ACROSS) * _TILE_MM + 1)


def _sites(paper: Paper, muscle: ExaminedMuscle, kept_free_mm: float) -> None:
    """Discharges and strong efforts first, since the units above stand for the slight ones."""
    wanted: list[tuple[Site, int | None]] = [
        (site, at)
        for site in muscle.rests
        for at, each in enumerate(site.discharges)
        if each.standing != kinds.REJECTED
    ]
    having = {site for site, _ in wanted}
    others = [*muscle.strong_sites, *muscle.rests[:1], *muscle.sites, *muscle.rests]
    wanted += [(site, None) for site in dict.fromkeys(others) if site not in having]
    for done, (site, at) in enumerate(wanted):
        if paper.room_mm < _TRACE_MM + 5 + 2 * _NOTE_MM + kept_free_mm:
            _as_fit(paper, "Not drawn here", [_listed(site for site, _ in wanted[done:])])
            return
        paper.say(_caption(muscle, site, at), 7)
        recording, analysis = site.recording(), site.analysis
        if at is None:
            drawn = site_figures.trace_and_raster(recording, analysis)
        else:
            drawn = site_figures.discharge(recording, analysis, site.discharges[at])
        paper.drawing(drawn, paper.l_margin, top := paper.y - 1, paper.epw)
        paper.set_y(top + _TRACE_MM + 1)


def _listed(sites: Iterable[Site]) -> str:
    return "; ".join(f"{site.label} {site.time[11:]}".strip() for site in dict.fromkeys(sites))


def _caption(muscle: ExaminedMuscle, site: Site, at: int | None) -> str:
    if at is not None:
        found = site.discharges[at]
        standing = "suggested, and not confirmed" if found.standing == kinds.SUGGESTED else "confirmed by the examiner"
        rate = f"{found.rate_hz:.1f} Hz, " * bool(found.rate_hz)
        said = f"{kinds.KINDS[found.kind]}, {rate}{found.amplitude_uv:.0f} µV, {standing}"
    elif site.analysis.rest:
        said = "at rest, with no discharge" if site.analysis.rest.relaxed else "at rest, but not relaxed"
    elif pattern := suggestions.pattern_of(site, muscle):
        said = f"strong effort, suggested {pattern}"
    else:
        said = f"{site.analysis.effort} effort"
    return " · ".join(filter(None, [site.label, site.time, said, "clipped" * bool(site.analysis.clipped_samples)]))
