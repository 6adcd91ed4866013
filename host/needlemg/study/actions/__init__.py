"""Everything that can be done to a study. Stored studies hold these, so a kind or a field is never taken away."""

from typing import Annotated

from pydantic import Field

from needlemg.study.actions import details, firings, muscles, signing, sites, undoing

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
    | firings.AddFiring
    | firings.DeleteFiring
    | firings.MoveFiring
    | firings.ReassignFiring
    | firings.MakeUnit
    | firings.SplitUnit
    | firings.ResolveOverlap
    | firings.SearchAgain
    | signing.Sign
    | signing.Amend
    | signing.CancelAmendment
    | undoing.Undo
    | undoing.Redo
)
# What a client may ask for. The others come with files, which the study writes first.
AskedAction = Annotated[_Asked, Field(discriminator="kind")]
AnyAction = Annotated[_Asked | details.Start | sites.AddSites | sites.ImportCutShort, Field(discriminator="kind")]
