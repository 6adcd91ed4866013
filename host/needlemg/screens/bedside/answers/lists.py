"""Builds the lists of studies, muscles and protocols that the page shows."""

from pathlib import Path
from typing import NotRequired

from typing_extensions import TypedDict

from needlemg.diagnosis.finding.abstentions import about_muscle
from needlemg.diagnosis.finding.model import Model
from needlemg.diagnosis.reference import anatomy, choice
from needlemg.errors import InputError
from needlemg.screens.bedside import protocols
from needlemg.screens.bedside.answers.conduction import NerveView
from needlemg.screens.bedside.answers.study import DetailsView, details_view
from needlemg.screens.bedside.catalogue import Catalogue, Listing, names_a_finding
from needlemg.study import naming, storage


class MuscleFinding(TypedDict):
    """A muscle's finding in the list of studies. For a study in the bin, only the muscle's name and side are given."""

    muscle: str
    side: str
    finding: NotRequired[str]
    answer: NotRequired[str]
    tone: NotRequired[str]
    known: NotRequired[bool]
    units: NotRequired[int]


class ListedStudy(DetailsView, MuscleFinding):
    """A study in the list of studies. The finding of its first muscle is repeated at the top level."""

    name: str
    muscles: list[MuscleFinding]
    nerves: list[str]  # the result of each conduction study, in words
    simulated: bool
    signed: bool
    lost_sites: int  # the number of sites that the findings leave out, since their files cannot be read


class DamagedStudy(TypedDict):
    name: str
    error: str


class FoundStudies(TypedDict):
    studies: list[ListedStudy | DamagedStudy]
    more: int  # the number of further studies that match and are not listed


class KnownMuscle(TypedDict):
    name: str
    region: str
    nerve: str
    roots: str
    other_names: list[str]
    search_words: list[str]
    spellings: list[str]  # the muscle's names that cannot mean any other muscle or part of one
    known: bool  # whether the model gives a finding for this muscle


class ProtocolView(TypedDict):
    name: str
    muscles: list[str]
    studies: NotRequired[list[NerveView]]  # the protocol's conduction studies, if it has any


def found(catalogue: Catalogue, words: list[str], most: int | None) -> FoundStudies:
    """Return the studies that match all the search `words`, up to `most` of them.

    Findings are slow to work out. They are worked out only for the studies that are returned, and for studies whose
    match depends on a finding.
    """
    listings = catalogue.studies()
    for name, each in listings.items():
        if isinstance(each, Listing) and (lacking := each.lacks(words)) and all(map(names_a_finding, lacking)):
            listings[name] = catalogue.with_findings(name, each)
    matching = _matching(listings, words)
    given = [
        _listed(name, catalogue.with_findings(name, each) if isinstance(each, Listing) else each)
        for name, each in matching[:most]
    ]
    catalogue.save()
    return {"studies": given, "more": len(matching) - len(given)}


def binned(studies: Path, words: list[str], most: int | None) -> FoundStudies:
    """Return the studies in the bin that match all the search `words`, up to `most` of them, without findings."""
    listings: dict[str, Listing | str] = {}
    for folder in sorted(filter(naming.is_study, (studies / naming.BIN).glob("*")), reverse=True):
        try:
            listings[folder.name] = Listing.of(storage.read_log(folder)[0], (0, 0))
        except InputError as error:
            listings[folder.name] = str(error)
    matching = _matching(listings, words)
    return {"studies": [_listed(*each) for each in matching[:most]], "more": len(matching) - len(matching[:most])}


def muscles(model: Model) -> list[KnownMuscle]:
    """Return every muscle that needlemg knows, with the usual muscles first."""
    by_name = {each.name: each for each in anatomy.MUSCLES}
    return [
        {
            "name": each.name,
            "region": each.region,
            "nerve": each.nerve,
            "roots": each.roots,
            "other_names": list(each.other_names),
            "search_words": each.search_words,
            "spellings": [name for name in (each.name, *each.other_names) if anatomy.one_spelling(name) == each.name],
            "known": not any(about_muscle(choice.choose(each.name, None, model.reference, model.muscles), model)),
        }
        for each in map(by_name.__getitem__, dict.fromkeys([*protocols.USUAL, *by_name]))
    ]


def protocol_view(name: str, protocol: protocols.Protocol) -> ProtocolView:
    view: ProtocolView = {"name": name, "muscles": list(protocol.muscles)}
    if protocol.studies:
        view["studies"] = [{"nerve": each.nerve, "kind": each.kind} for each in protocol.studies]
    return view


def _matching(listings: dict[str, Listing | str], words: list[str]) -> list[tuple[str, Listing | str]]:
    """Return the studies that match all the words. A damaged study always matches, since it may be the one sought."""
    return [(name, each) for name, each in listings.items() if isinstance(each, str) or not each.lacks(words)]


def _listed(name: str, listing: Listing | str) -> ListedStudy | DamagedStudy:
    if isinstance(listing, str):
        return {"name": name, "error": listing}
    rows: list[MuscleFinding] = [{"muscle": each.name, "side": each.side} for each in listing.muscles]
    for row, each in zip(rows, listing.findings or (), strict=False):
        row.update({"finding": each.finding, "answer": each.answer, "tone": each.tone})
        row.update({"known": each.known, "units": each.units})
    about = details_view(listing.details)
    return {
        "name": name,
        **about,
        **rows[0],
        "muscles": rows,
        "nerves": [each.words for each in listing.nerves],
        "simulated": listing.simulated,
        "signed": listing.signed,
        "lost_sites": listing.lost_sites,
    }
