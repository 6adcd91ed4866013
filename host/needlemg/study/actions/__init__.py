"""Everything that can be done to a study. Stored studies hold these, so a kind or a field is never taken away."""

from typing import Annotated

from pydantic import Field

from needlemg.analysis.editing import firing_edits, undoing
from needlemg.study.actions import details, muscles, signing, sites

_Asked = (
    details.SetSubject
    | details.SetAge
    | details.SetNotes
    | details.SetReferral
    | details.SetConduction
    | details.SetDate
    | details.SetConclusion
    | details.SetDiagnosis
    | muscles.AddMuscle
    | muscles.RemoveMuscle
    | muscles.RenameMuscle
    | muscles.Plan
    | muscles.Grade
    | muscles.SetComment
    | sites.DiscardSite
    | sites.JudgeUnit
    | sites.MoveCursors
    | sites.MergeUnits
    | sites.JudgeDischarge
    | sites.AddDischarge
    | firing_edits.AddFiring
    | firing_edits.DeleteFiring
    | firing_edits.MoveFiring
    | firing_edits.ReassignFiring
    | firing_edits.MakeUnit
    | firing_edits.SplitUnit
    | firing_edits.ResolveOverlap
    | firing_edits.SearchAgain
    | signing.Sign
    | signing.Amend
    | signing.CancelAmendment
    | undoing.Undo
    | undoing.Redo
)
# What a client may ask for. The others come with files, which the study writes first.
AskedAction = Annotated[_Asked, Field(discriminator="kind")]
AnyAction = Annotated[_Asked | details.Start | sites.AddSites | sites.ImportCutShort, Field(discriminator="kind")]
