"""Builds the table of conduction studies that the page draws."""

from typing_extensions import TypedDict

from needlemg.examination.conduction import STUDIES, ConductionResult, FibreKind, Segment, result_words
from needlemg.study.actions.conduction import number_words
from needlemg.study.state import Side, SidedStudy, State


class NerveView(TypedDict):
    nerve: str
    kind: FibreKind


class KnownNerve(NerveView):
    segments: list[Segment]


class SidedNerve(NerveView):
    side: Side


class EnteredNerve(SidedNerve):
    words: str  # the study's results, such as "reduced and slowed at the wrist"
    abnormal: bool
    numbers: str  # the latency, the amplitude and the velocity as text, with their units
    latency_ms: float | None
    amplitude: float | None
    velocity_m_s: float | None


class ConductionView(TypedDict):
    known: list[KnownNerve]  # every study that can be entered, in the table's order
    entered: list[EnteredNerve]
    planned: list[SidedNerve]  # the protocol's conduction studies that have no result yet


def conduction_view(state: State) -> ConductionView:
    return {
        "known": [
            {"nerve": each.nerve, "kind": each.kind, "segments": list(each.segments)} for each in STUDIES.values()
        ],
        "entered": [_entered(study, state.results_of(study)) for study in state.entered_studies],
        "planned": [_sided(study) for study in state.studies_not_done],
    }


def _sided(study: SidedStudy) -> SidedNerve:
    return {"nerve": study.nerve, "side": study.side, "kind": study.kind}


def _entered(study: SidedStudy, rows: list[ConductionResult]) -> EnteredNerve:
    first = rows[0]
    return {
        **_sided(study),
        "words": result_words(rows),
        "abnormal": first.result != "normal",
        "numbers": number_words(first),
        "latency_ms": first.latency_ms,
        "amplitude": first.amplitude,
        "velocity_m_s": first.velocity_m_s,
    }
