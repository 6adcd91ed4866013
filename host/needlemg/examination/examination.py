"""This module holds what a report is about: one subject's muscles, the examiner's conclusion, and the signatures."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

from needlemg.examination.conduction import ConductionResult, by_study, result_words
from needlemg.examination.graded import GradedMuscle
from needlemg.examination.muscle import ExaminedMuscle
from needlemg.examination.suggestions import suggested


@dataclass(frozen=True)
class Signature:
    examiner: str
    time: str  # ISO 8601, local time with its offset
    reason: str  # the amendment's reason; `reason` and `changes` are empty for the first signature
    changes: Sequence[str]

    @property
    def when(self) -> str:
        """The time of the signature to the minute, as it is printed."""
        return self.time[:16].replace("T", " ")

    @property
    def words(self) -> str:
        return (
            f"Amended by {self.examiner} on {self.when}: {self.reason}"
            if self.reason
            else f"Signed by {self.examiner} on {self.when}."
        )


@dataclass(frozen=True, eq=False)
class Examination:
    """Everything that a report says about one subject."""

    muscles: Sequence[ExaminedMuscle]
    subject: str = ""
    date: str = ""
    notes: str = ""
    conclusion: str = ""  # the examiner's own
    signatures: Sequence[Signature] = ()
    signed: bool = False  # True only for the report that is saved at the moment of signing
    amending: str = ""  # when an amendment began, and why
    age: float | None = None  # as it was given for the subject
    planned: Sequence[str] = ()  # muscles of the protocol that were never chosen
    planned_studies: Sequence[str] = ()  # conduction studies of the protocol that have no result
    misdated: Sequence[str] = ()  # a sentence for each signature that is dated before what it follows
    of_a_simulation: bool = False  # True for a simulated study, even one that has no recording
    referral: str = ""
    conduction: str = ""  # free text about nerve conduction, which is printed and not reasoned from
    conduction_results: Sequence[ConductionResult] = ()
    weeks: float | None = None  # since the symptoms began

    @property
    def table(self) -> list[GradedMuscle]:
        """The examiner's grades and the software's, with a row for each muscle."""
        return [GradedMuscle(each.name, each.side, each.grades, suggested(each)) for each in self.muscles]

    @property
    def conduction_alone(self) -> bool:
        """Whether the examination has results of nerve conduction, and no muscle was examined."""
        return bool(self.conduction_results) and not any(each.examined for each in self.muscles)

    @property
    def conduction_words(self) -> list[str]:
        """Each conduction study with its results, such as "right median sensory: slowed at the wrist"."""
        return [f"{rows[0].title}: {result_words(rows)}" for rows in by_study(self.conduction_results)]

    @property
    def about(self) -> dict[str, str]:
        """The details for the top of the report's first page, by their headings.

        Recordings that belong to no study have no date, so the date of the report is given instead.
        """
        dated = {"Date": self.date} if self.date else {"Reported on": str(datetime.date.today())}
        if self.signatures[1:]:
            dated["Amended"] = self.signatures[-1].when
        given = {"Subject": self.subject, "Age": "" if self.age is None else f"{self.age:g}", **dated}
        if self.weeks is not None:
            given["Symptoms for"] = f"{self.weeks:g} {'week' if self.weeks == 1 else 'weeks'}"
        return {name: text for name, text in given.items() if text}

    @property
    def remarks(self) -> list[str]:
        """The remarks that must be read with the examiner's table, such as conflicts and muscles not examined."""
        remarks = [f"Conflict: {each}" for muscle in self.muscles for each in muscle.conflicts]
        if self.conduction_alone:
            remarks.append("No muscle was examined with the needle.")
        muscles = [*(each.title for each in self.muscles if not each.examined), *self.planned]
        if left := [*([] if self.conduction_alone else muscles), *self.planned_studies]:
            joint = "; " if any("," in each for each in left) else ", "  # a muscle's name may have a comma of its own
            remarks.append(f"Not examined: {joint.join(left)}.")
        if self.age is None and any(each.diagnosis.age is not None for each in self.muscles):
            remarks.append("The study gives no age. The normal values are for the age in its recordings' headers.")
        return remarks

    @property
    def standing(self) -> str:
        """A sentence that says that this is not a signed report, or "" for a signed report."""
        if self.amending:
            return f"Not signed: an amendment is under way since {self.amending}"
        return "" if self.signed else "This copy is not the signed report." if self.signatures else "Not signed."

    @property
    def simulated(self) -> bool:
        return self.of_a_simulation or any(muscle.diagnosis.simulated for muscle in self.muscles)
