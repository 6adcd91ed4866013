"""Everything that can be done to a study. Stored studies hold these, so a kind or a field is never taken away."""

from typing import Annotated

from pydantic import Field

from needlemg.analysis.editing import edits
from needlemg.analysis.editing.actions import Redo, Undo
from needlemg.analysis.editing.firing_edits import ContractionEdit
from needlemg.analysis.editing.pair_edits import JudgePair
from needlemg.study.actions import conduction, details, muscles, signing, sites

_Asked = (
    details.SetSubject
    | details.SetAge
    | details.SetNotes
    | details.SetReferral
    | details.SetConduction
    | details.SetWeeks
    | details.SetDate
    | details.SetConclusion
    | details.SetDiagnosis
    | muscles.AddMuscle
    | muscles.RemoveMuscle
    | muscles.RenameMuscle
    | muscles.Plan
    | muscles.Grade
    | muscles.SetComment
    | conduction.SetConductionResults
    | sites.DiscardSite
    | ContractionEdit
    | JudgePair
    | edits.JudgeDischarge
    | edits.AddDischarge
    | signing.Sign
    | signing.Amend
    | signing.CancelAmendment
    | Undo
    | Redo
)
# What a client may ask for. The others come with files, which the study writes first.
AskedAction = Annotated[_Asked, Field(discriminator="kind")]
AnyAction = Annotated[_Asked | details.Start | sites.AddSites | sites.ImportCutShort, Field(discriminator="kind")]
