"""The lists of studies, muscles and protocols."""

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
    """In the bin, a muscle has only its name and side."""

    muscle: str
    side: str
    finding: NotRequired[str]
    answer: NotRequired[str]
    tone: NotRequired[str]
    known: NotRequired[bool]
    units: NotRequired[int]


class ListedStudy(DetailsView, MuscleFinding):
    """With its first muscle's finding."""

    name: str
    muscles: list[MuscleFinding]
    nerves: list[str]  # the result of each conduction study, in words
    simulated: bool
    signed: bool
    lost_sites: int  # that its findings lack, since their files cannot be read


class DamagedStudy(TypedDict):
    name: str
    error: str


class FoundStudies(TypedDict):
    studies: list[ListedStudy | DamagedStudy]
    more: int  # that match, and are not given


class KnownMuscle(TypedDict):
    name: str
    region: str
    nerve: str
    roots: str
    other_names: list[str]
    search_words: list[str]
    spellings: list[str]  # those of its names that mean no other muscle or part
    known: bool  # whether it gets a finding


class ProtocolView(TypedDict):
    name: str
    muscles: list[str]
    studies: NotRequired[list[NerveView]]  # of conduction, if it has any


def found(catalogue: Catalogue, words: list[str], most: int | None) -> FoundStudies:
    """Only those that are given, or that would match but for a finding, have their findings worked out."""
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
    listings: dict[str, Listing | str] = {}
    for folder in sorted(filter(naming.is_study, (studies / naming.BIN).glob("*")), reverse=True):
        try:
            listings[folder.name] = Listing.of(storage.read_log(folder)[0], (0, 0))
        except InputError as error:
            listings[folder.name] = str(error)
    matching = _matching(listings, words)
    return {"studies": [_listed(*each) for each in matching[:most]], "more": len(matching) - len(matching[:most])}


def muscles(model: Model) -> list[KnownMuscle]:
    """The usual ones first."""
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
    """A damaged study may be the one that is sought, so it always matches."""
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
