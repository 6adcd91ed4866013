"""This module lists what an examiner has still to do in a muscle."""

from collections.abc import Iterator

from needlemg.diagnosis.finding.pooling import FULL_STUDY_UNITS, MIN_UNITS
from needlemg.diagnosis.finding.words import INCONCLUSIVE
from needlemg.examination.grades import is_complete
from needlemg.examination.muscle import ExaminedMuscle
from needlemg.measurement.spontaneous.kinds import SUGGESTED


def missing(muscle: ExaminedMuscle) -> Iterator[str]:
    """Yield a sentence for each thing that remains to be done in the muscle, beginning with what the finding needs."""
    diagnosis = muscle.diagnosis
    if is_complete(muscle.grades):  # the examiner has finished with it
        return
    if not diagnosis.known_muscle:
        yield "This muscle gets measurements, and no finding."
    elif not muscle.sites:
        yield f"A finding needs {MIN_UNITS} units at slight effort, or a strong effort."
    elif diagnosis.finding == INCONCLUSIVE:
        so_far = "No finding yet" if diagnosis.answer == INCONCLUSIVE else "Two patterns remain"
        yield f"{so_far}. {diagnosis.next_step}"
    elif "units" in diagnosis.basis and diagnosis.unit_count < FULL_STUDY_UNITS:
        more = FULL_STUDY_UNITS - diagnosis.unit_count
        yield f"{more} more units make a full study." if more > 1 else "One more unit makes a full study."
    if not any(site.analysis.rest and site.analysis.rest.relaxed for site in muscle.rests):
        yield "No site yet with the muscle relaxed."
    if not muscle.strong_sites:
        yield "No strong effort yet."
    if undecided := sum(each.standing == SUGGESTED for site in muscle.rests for each in site.discharges):
        yield f"{undecided} discharge{'s' if undecided > 1 else ''} to confirm or reject, under Review."
