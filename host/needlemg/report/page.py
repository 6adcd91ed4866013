"""Lays out the report: the summary, then each muscle."""

from typing import Any

import jinja2

from needlemg import __version__
from needlemg.diagnosis.finding import words
from needlemg.diagnosis.finding.pooling import Entry
from needlemg.diagnosis.reference.values import KINDS
from needlemg.examination import grades, suggestions, summary
from needlemg.examination.examination import Examination
from needlemg.examination.muscle import ExaminedMuscle
from needlemg.examination.site import Site
from needlemg.lesion.localization import LIMITS
from needlemg.lesion.muscle_map import MAP_KEY
from needlemg.measurement.spontaneous import kinds
from needlemg.report import group_figures, lesion, site_figures
from needlemg.report.canvas import data_uri

_environment = jinja2.Environment(
    loader=jinja2.PackageLoader(__package__, "templates"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
)


def render(examination: Examination) -> str:
    """The page's HTML."""
    return _environment.get_template("report.html").render(
        version=__version__,
        examination=examination,
        summary=summary,
        lesion=lesion,
        placed=lesion.section(examination),
        map_key=MAP_KEY,
        lesion_limits=LIMITS,
        details=[_detail(each) for each in examination.muscles],
        grades=grades,
        graded=suggestions.cells,
        # Each character by its number, so that a subject's code stays text in a style sheet
        running_head="".join(f"\\{ord(each):06x}" for each in examination.running_head),
        model_words=summary.about_model(examination),
        model=examination.muscles[0].diagnosis.grounds.model,
        words=words,
        evidence_kinds=KINDS,
        kinds=kinds,
    )


def _detail(muscle: ExaminedMuscle) -> dict[str, Any]:
    gathered = muscle.diagnosis.grounds
    return {
        "muscle": muscle,
        "figures": [(data_uri(figure), caption) for figure, caption in group_figures.figures_of(muscle)],
        "rests": [_drawn(muscle, site, []) for site in muscle.rests],
        "sites": [
            _drawn(muscle, site, [each for each in gathered.entries if each.site == at])
            for at, site in enumerate(muscle.sites)
        ],
    }


def _drawn(muscle: ExaminedMuscle, site: Site, entries: list[Entry]) -> dict[str, Any]:
    recording, span_uv = site.recording(), site_figures.common_span_uv(muscle.diagnosis.grounds.entries)
    return {
        "site": site,
        "pattern": suggestions.pattern_of(site, muscle),
        "trace": None if site.discharges else site_figures.trace_and_raster(recording, site.analysis),
        "potentials": [site_figures.potential(entry, span_uv) for entry in entries],
        "discharges": [(each, site_figures.discharge(recording, site.analysis, each)) for each in site.discharges],
    }
