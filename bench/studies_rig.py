"""Makes studies without a board or a browser, for the benchmarks and the tests."""

from collections.abc import Sequence

from needlemg.analysis.editing.log import Request
from needlemg.recording import Recording
from needlemg.screens.bedside import importing
from needlemg.screens.bedside.clinic import Clinic
from needlemg.study.actions.details import Start
from needlemg.study.actions.muscles import AddMuscle
from needlemg.study.state import Side


def start(
    clinic: Clinic,
    subject: str,
    age: int | None = None,
    muscle: str = "biceps brachii",
    side: Side = "left",
    notes: str = "",
) -> str:
    """Start a study of one muscle, and return the study's name."""
    about = Start(subject=subject, age=age, notes=notes, created=clinic.now())
    study = clinic.begun(about, [AddMuscle(name=muscle, side=side)], Request())
    clinic.start(study)
    return study.name


def take_in(
    clinic: Clinic, name: str, recordings: Sequence[Recording], muscle: str = "m1", at_rest: bool = False
) -> None:
    """Import recordings into a study, as sites of one muscle."""
    importing.take_in(clinic, name, muscle, lambda _: recordings, at_rest=at_rest)
