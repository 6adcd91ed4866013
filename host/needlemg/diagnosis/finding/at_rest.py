"""Work out what activity at rest means for a finding. Only activity that the examiner confirmed can change it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from needlemg.analysis.result import Analysis
from needlemg.measurement.spontaneous.kinds import ABNORMAL, CONFIRMED, KINDS, SUGGESTED, Kind


@dataclass(frozen=True)
class AtRest:
    """The sentences that activity at rest adds to a muscle's diagnosis."""

    abnormal: str  # why normal is ruled out, as a sentence; empty if it is not
    caution: str  # a warning to show beside the finding; empty if there is none


def at_rest(analyses: Sequence[Analysis], graded: Mapping[Kind, bool]) -> AtRest:
    """Say whether activity at rest rules out normal, and what warning it calls for.

    `graded` says, for each kind of discharge that the examiner has graded, whether it is present. The examiner's grade
    replaces the software's suggestion of that kind.
    """
    seen = {(each.kind, each.standing) for analysis in analyses if analysis.rest for each in analysis.rest.discharges}
    seen -= {(kind, SUGGESTED) for kind in graded}
    seen |= {(kind, CONFIRMED) for kind, there in graded.items() if there}
    confirmed = [KINDS[kind] for kind in ABNORMAL if (kind, CONFIRMED) in seen]
    suggested = [KINDS[kind] for kind in (*ABNORMAL, "fasciculation") if (kind, SUGGESTED) in seen]
    cautions = []
    if suggested:
        cautions.append(f"Activity at rest is suggested and not confirmed ({', '.join(suggested)}).")
        if not confirmed and suggested != [KINDS["fasciculation"]]:
            cautions.append("If it is real, the muscle is not normal.")
    if ("fasciculation", CONFIRMED) in seen and not confirmed:
        cautions.append("Fasciculations are confirmed. Alone they can be benign, and do not rule out normal.")
    abnormal = f"Abnormal activity at rest is confirmed ({', '.join(confirmed)}), so the muscle is not normal."
    return AtRest(abnormal if confirmed else "", " ".join(cautions))
