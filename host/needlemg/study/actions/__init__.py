"""This package defines every action that can be done to a study. Read `details.py` first, since its actions are the
simplest.

Saved studies hold these actions, so never remove a kind of action or one of its fields.
"""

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
# The actions that a client may ask for. The other actions come with files, which the study writes first.
AskedAction = Annotated[_Asked, Field(discriminator="kind")]
AnyAction = Annotated[_Asked | details.Start | sites.AddSites | sites.ImportCutShort, Field(discriminator="kind")]
