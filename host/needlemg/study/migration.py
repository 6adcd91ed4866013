"""This module converts a study of format 1, 2 or 3, which stored its state, into the actions that lead to that state.

Format 1 had one muscle, and no recordings at rest. Format 2 is format 3 without grades or signatures. None of these
formats kept the order or the time of the examiner's work, except for each site and each signature.
"""

import hashlib
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from needlemg.analysis import stored
from needlemg.analysis.editing import edits
from needlemg.analysis.editing.actions import Action
from needlemg.analysis.preparation import pattern_of, prepare
from needlemg.errors import InputError
from needlemg.examination.grades import COLUMNS, COMMENT
from needlemg.examination.site import labels
from needlemg.formats import read
from needlemg.measurement.effort import step_of
from needlemg.recording import TIME_NOTE
from needlemg.study.actions import details, muscles, signing, sites
from needlemg.study.amendment import changed
from needlemg.study.log import StudyLog

Document = dict[str, Any]
Dated = tuple[Action, str]  # an action with its time, or with "" if the time is not known

_UNLISTED = "An earlier needlemg began this amendment. It counted the edits in the review, and did not list them."


def as_actions(document: Document, folder: Path) -> tuple[StudyLog, Document]:
    """Return the log of an old study's actions, and the stored analysis of each site. Nothing is written."""
    if not all(re.fullmatch(sites.SITE_ID, name) for name in document["epochs"]):
        raise ValueError("it names a recording outside the study")
    if document["format"] == 1:
        document = _from_format_1(document, folder)
    if sorted(name for each in document["muscles"] for name in each["epochs"]) != sorted(document["epochs"]):
        raise ValueError("its muscles do not list each recording once")
    about = document["details"]
    # Every copy of the study gets the same request, as every copy of a newer study has the same first request.
    request = hashlib.sha256(f"{about['created']} {about['subject']}".encode()).hexdigest()[:32]
    log = StudyLog()
    for action, time in (*_contents(document), *_signatures(document)):
        log = log.then(action, time, request, log.revision)
    return log, document["epochs"]


def _contents(document: Document) -> Iterator[Dated]:
    about = dict(document["details"])
    conclusion, diagnosis = about.pop("conclusion", ""), about.pop("diagnosis", "")
    yield details.Start(**about), about["created"]
    for number, muscle in enumerate(document["muscles"], 1):
        yield from _muscle(f"m{number}", muscle, document["epochs"])
    names = {
        site: [each["kind"] for each in analysis["rest"]["spontaneous"]]
        for site, analysis in document["epochs"].items()
        if analysis.get("rest")
    }
    for edit in document["edits"]:
        yield _edit(edit, names), ""
    if conclusion:
        yield details.SetConclusion(value=conclusion), ""
    if diagnosis:
        yield details.SetDiagnosis(value=diagnosis), ""


def _muscle(muscle_id: str, muscle: Document, analyses: Document) -> Iterator[Dated]:
    yield muscles.AddMuscle(muscle=muscle_id, name=muscle["name"], side=muscle["side"]), ""
    named = labels(bool(analyses[site].get("rest")) for site in muscle["epochs"])
    for label, (site, step) in zip(named, muscle["epochs"].items(), strict=True):
        notes, new = analyses[site]["notes"], sites.NewSite(id=site, label=label, step=step)
        added = sites.AddSites(muscle=muscle_id, sites=(new,), origin="kept", simulated=notes.get("simulated") == "yes")
        yield added, notes.get(TIME_NOTE, "")
    grades = dict(muscle.get("grades", {}))
    if comment := grades.pop(COMMENT, ""):
        yield muscles.SetComment(muscle=muscle_id, value=comment), ""
    if grades:
        yield muscles.Grade(muscle=muscle_id, grades=grades), ""


def _edit(edit: Document, names: dict[str, list[Any]]) -> Action:
    """Return the action that corresponds to an old edit.

    `names` holds the kind of each discharge at each site, and this function keeps it up to date.
    """
    site, verb = edit["epoch"], edit["action"]
    if verb == "discard":
        return sites.DiscardSite(site=site)
    if verb == "add":
        names[site].append(edit["kind"])
        found = {"discharge": len(names[site]) - 1, "peak_s": edit["start_s"], "amplitude_uv": edit["amplitude_uv"]}
        return edits.AddDischarge(site=site, name=edit["kind"], **found)
    if site in names:
        number = edit["discharge"]
        names[site][number] = edit.get("kind", names[site][number])
        verdict: Any = "accept" if verb == "rename" else verb
        return edits.JudgeDischarge(site=site, discharge=number, verdict=verdict, name=names[site][number])
    if verb == "cursors":
        return edits.MoveCursors(site=site, unit=edit["unit"], cursors=edit["cursors"])
    if verb == "merge":
        return edits.MergeUnits(site=site, unit=edit["unit"], other=edit["other"], merged=edit["merged"])
    return edits.JudgeUnit(site=site, unit=edit["unit"], verdict=verb)


def _signatures(document: Document) -> Iterator[Dated]:
    signatures = document.get("signatures", [])
    for number, signature in enumerate(signatures):
        if number:
            yield signing.Amend(reason=signature["reason"]), ""
        yield signing.Sign(examiner=signature["examiner"], changes=signature["changes"]), signature["time"]
    if amendment := document.get("amendment"):
        before, after = signatures[-1]["stated"], _stated(document)
        listed = [
            changed(name, before.get(name), after.get(name))
            for name in {**before, **after}
            if before.get(name, "") != after.get(name, "") and not name.endswith(", suggested finding")
        ]
        yield signing.Amend(reason=amendment["reason"], inherited_changes=(*listed, _UNLISTED)), amendment["begun"]


def _stated(document: Document) -> dict[str, str]:
    """Return what a signature of format 3 would store of the study, under the names that format 3 used."""
    about = document["details"]
    stated = {"Subject": about["subject"], "Age": "" if about["age"] is None else str(about["age"])}
    stated |= {"Notes": about["notes"], "Conclusion": about["conclusion"]}
    headings = {column.key: column.heading.lower() for column in COLUMNS} | {COMMENT: COMMENT}
    edits = Counter(edit["epoch"] for edit in document["edits"])
    discarded = {edit["epoch"] for edit in document["edits"] if edit["action"] == "discard"}
    for number, muscle in enumerate(document["muscles"], 1):
        stated[f"Muscle {number}"] = title = f"{muscle['side']} {muscle['name']}"
        title = title.capitalize()
        stated |= {f"{title}, {headings[key]}": grade for key, grade in muscle["grades"].items()}
        stated[f"{title}, needle sites"] = str(len(muscle["epochs"].keys() - discarded))
        stated[f"{title}, edits in the review"] = str(sum(edits[site] for site in muscle["epochs"]))
    return stated


def _from_format_1(document: Document, folder: Path) -> Document:
    """Return a study of format 1 as a document of format 2."""
    about, patterns = dict(document["details"]), document.get("patterns", {})
    epochs = {
        name: {**each, "interference": patterns[name]} if name in patterns else _measured(each, folder / f"{name}.hea")
        for name, each in document["epochs"].items()
    }
    steps = {name: step_of(stored.from_data(each).effort) for name, each in epochs.items()}
    muscle = {"name": about.pop("muscle"), "side": about.pop("side"), "epochs": steps}
    return {"format": 2, "details": about, "muscles": [muscle], "edits": document["edits"], "epochs": epochs}


def _measured(analysis: Document, header: Path) -> Document:
    """Return the stored analysis with its interference pattern added, measured from the recording."""
    try:
        signal, _ = prepare(read(header), analysis["method"])
    except InputError as error:
        return {**analysis, "warnings": [*analysis["warnings"], f"Its effort is unknown. {error}"]}
    pattern = pattern_of(signal, analysis["method"])
    return {**analysis, "interference": pattern and pattern.to_json()}
