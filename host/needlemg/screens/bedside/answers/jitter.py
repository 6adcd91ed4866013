"""Builds the page's view of a muscle's jitter: the sites, their pairs of fibres, and the superimposed sweeps."""

from typing import Literal, cast

from typing_extensions import TypedDict

from needlemg.analysis.preparation import prepare
from needlemg.diagnosis.finding.jitter_pairs import ListedPair
from needlemg.diagnosis.finding.jitter_study import FULL_STUDY_PAIRS, UNTRIED
from needlemg.examination.muscle import ExaminedMuscle
from needlemg.examination.site import Site
from needlemg.measurement import jitter
from needlemg.measurement.units import MotorUnit
from needlemg.screens.bedside.answers.sites import SiteView, rounded, site_view


class PairView(TypedDict):
    """A `FibrePair`, with its position in the site's list and whether it counts."""

    jitter_us: float
    interval_ms: float
    discharges: int
    blocking: float
    trigger_ms: float
    spike_ms: float
    verdict: Literal["", "accept", "reject"]
    number: int  # the pair's number among the site's pairs, from 1
    unit: int
    position: int  # the pair's index among its unit's pairs, from 0
    excluded: str  # why the pair does not count; empty if it counts


class PairedUnit(TypedDict):
    """The facts that the page needs to replay a unit that has a pair of fibres."""

    id: int
    firings_s: list[float]
    amplitude_uv: float
    jiggle: float


class JitterSite(SiteView):
    pairs: list[PairView]
    units: list[PairedUnit]  # only the units that have a pair


class JitterView(TypedDict):
    sites: list[JitterSite]
    pairs: int  # the number of pairs that count
    full_study: int
    words: str  # the result in words; empty if the muscle has no jitter site
    verdict: str
    untried: str


def jitter_view(muscle: ExaminedMuscle) -> JitterView:
    return {
        "sites": [
            {
                **site_view(site),
                "pairs": [_pair_view(each) for each in muscle.jitter.listed if each.site == at],
                "units": [_paired_unit(unit) for unit in site.analysis.units if unit.pairs],
            }
            for at, site in enumerate(muscle.jitter_sites)
        ],
        "pairs": len(muscle.jitter.pairs),
        "full_study": FULL_STUDY_PAIRS,
        "words": muscle.jitter.words if muscle.jitter_sites else "",
        "verdict": muscle.jitter.verdict,
        "untried": UNTRIED,
    }


def sweeps(site: Site) -> list[list[list[float]]]:
    """Return some sweeps for each of the site's pairs in order, in µV, high-pass filtered and aligned on
    the trigger.
    """
    signal, _ = prepare(site.recording(), site.analysis.method)
    return [
        rounded(jitter.superimposed(signal, unit.firings_s * signal.rate_hz, unit.waveform_uv, pair))
        for unit in site.analysis.units
        for pair in unit.pairs
    ]


def _pair_view(listed: ListedPair) -> PairView:
    place = {"number": listed.number, "unit": listed.unit.id, "position": listed.position}
    return cast(PairView, {**vars(listed.pair), **place, "excluded": listed.excluded})


def _paired_unit(unit: MotorUnit) -> PairedUnit:
    firings_s = unit.firings_s.round(6).tolist()
    return {"id": unit.id, "firings_s": firings_s, "amplitude_uv": unit.amplitude_uv, "jiggle": unit.jiggle}
