"""A muscle's jitter: its sites, their pairs of fibres, and their superimposed sweeps."""

from typing_extensions import TypedDict

from needlemg.analysis.preparation import prepare
from needlemg.diagnosis.finding.jitter_study import FULL_STUDY_PAIRS, UNTRIED
from needlemg.examination.muscle import ExaminedMuscle
from needlemg.examination.site import Site
from needlemg.measurement import jitter
from needlemg.measurement.jitter import FibrePair
from needlemg.screens.bedside.answers.sites import SiteView, rounded, site_view


class JitterSite(SiteView):
    pairs: list[FibrePair]


class JitterView(TypedDict):
    sites: list[JitterSite]
    pairs: int  # that count
    full_study: int
    words: str  # empty with no site
    verdict: str
    untried: str


def jitter_view(muscle: ExaminedMuscle) -> JitterView:
    return {
        "sites": [
            {**site_view(site), "pairs": [pair for unit in site.analysis.units for pair in unit.pairs]}
            for site in muscle.jitter_sites
        ],
        "pairs": len(muscle.jitter.pairs),
        "full_study": FULL_STUDY_PAIRS,
        "words": muscle.jitter.words if muscle.jitter_sites else "",
        "verdict": muscle.jitter.verdict,
        "untried": UNTRIED,
    }


def sweeps(site: Site) -> list[list[list[float]]]:
    """For each of its pairs in order, some discharges in µV, high-passed and lined up on the trigger."""
    signal, _ = prepare(site.recording(), site.analysis.method)
    return [
        rounded(jitter.superimposed(signal, unit.firings_s * signal.rate_hz, unit.waveform_uv, pair))
        for unit in site.analysis.units
        for pair in unit.pairs
    ]
