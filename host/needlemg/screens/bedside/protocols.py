"""Protocols, which are lists of muscles and conduction studies to examine.

needlemg ships protocols for the usual referrals, and an examiner can save others.
"""

import json
from collections.abc import Sequence
from pathlib import Path

from pydantic import BaseModel

from needlemg.diagnosis.reference.anatomy import one_spelling, sides_named
from needlemg.errors import InputError
from needlemg.examination.conduction import STUDIES, FibreKind
from needlemg.formats import files
from needlemg.study.actions.muscles import Plan, PlannedStudy, check_known
from needlemg.study.state import Side

USUAL = (
    "biceps brachii", "deltoid", "triceps brachii", "extensor digitorum communis",
    "first dorsal interosseous", "abductor pollicis brevis", "vastus lateralis", "tibialis anterior",
    "gastrocnemius", "trapezius", "thoracic paraspinal", "genioglossus",
)  # fmt: skip
# The muscles of each shipped protocol, from general knowledge. A protocol that screens for a root lesion includes a
# paraspinal muscle (Dillingham and others 2000).
SHIPPED = {
    "Cervical radiculopathy": (
        "deltoid", "triceps brachii", "first dorsal interosseous", "pronator teres", "abductor pollicis brevis",
        "extensor indicis", "biceps brachii", "cervical paraspinal",
    ),
    "Lumbosacral radiculopathy": (
        "tibialis anterior", "gastrocnemius", "vastus lateralis", "tibialis posterior", "tensor fasciae latae",
        "biceps femoris, short head", "lumbar paraspinal",
    ),
    "Median neuropathy": (
        "abductor pollicis brevis", "flexor pollicis longus", "pronator teres", "first dorsal interosseous",
        "triceps brachii",
    ),
    "Ulnar neuropathy": (
        "first dorsal interosseous", "abductor digiti minimi", "flexor digitorum profundus, ulnar half",
        "abductor pollicis brevis", "extensor indicis",
    ),
    "Radial neuropathy": (
        "extensor indicis", "brachioradialis", "triceps brachii", "deltoid", "first dorsal interosseous",
    ),
    "Fibular neuropathy": (
        "tibialis anterior", "fibularis longus", "tibialis posterior", "biceps femoris, short head", "gastrocnemius",
    ),
    "Polyneuropathy": (
        "tibialis anterior", "gastrocnemius", "vastus lateralis", "tensor fasciae latae", "first dorsal interosseous",
        "biceps brachii",
    ),
    "Myopathy": (
        "deltoid", "biceps brachii", "first dorsal interosseous", "iliopsoas", "vastus lateralis",
        "tibialis anterior", "thoracic paraspinal",
    ),
    "Motor neuron disease": (
        "first dorsal interosseous", "biceps brachii", "tibialis anterior", "vastus lateralis",
        "thoracic paraspinal", "genioglossus",
    ),
}  # fmt: skip
_Studies = tuple[tuple[str, FibreKind], ...]
_HAND: _Studies = (("median", "sensory"), ("median", "motor"), ("ulnar", "sensory"), ("ulnar", "motor"))
_FOOT: _Studies = (("sural", "sensory"), ("fibular", "motor"), ("tibial", "motor"))
# The conduction studies of each shipped protocol, also from general knowledge
_SHIPPED_STUDIES: dict[str, _Studies] = {
    "Cervical radiculopathy": (*_HAND, ("radial", "sensory")),
    "Lumbosacral radiculopathy": (*_FOOT, ("superficial fibular", "sensory")),
    "Median neuropathy": _HAND,
    "Ulnar neuropathy": (*_HAND, ("dorsal ulnar cutaneous", "sensory")),
    "Radial neuropathy": (*_HAND, ("radial", "sensory"), ("radial", "motor")),
    "Fibular neuropathy": (*_FOOT, ("superficial fibular", "sensory")),
    "Polyneuropathy": (*_HAND, ("radial", "sensory"), *_FOOT),
    "Myopathy": (("median", "sensory"), ("median", "motor"), ("sural", "sensory"), ("tibial", "motor")),
    "Motor neuron disease": (*_HAND, *_FOOT),
}
_FILE, _FORMAT = "protocols.json", 2
_MAX_PROTOCOLS = 50


class Protocol(BaseModel, frozen=True):
    muscles: tuple[str, ...]
    studies: tuple[PlannedStudy, ...] = ()

    def plan(self, side: Side) -> Plan:
        return Plan(names=self.muscles, side=side, studies=self.studies)


def saved(folder: Path) -> dict[str, Protocol]:
    """Return the examiner's own protocols, from the folder of studies."""
    try:
        document = json.loads((folder / _FILE).read_bytes())
        if document["format"] > _FORMAT:
            raise InputError(f"{folder / _FILE} is from a newer needlemg. Update needlemg.")
        if document["format"] == 1:  # format 1 stored only the muscles
            return {name: Protocol(muscles=muscles) for name, muscles in document["protocols"].items()}
        return {name: Protocol.model_validate(each) for name, each in document["protocols"].items()}
    except FileNotFoundError:
        return {}
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(f"{folder / _FILE} is damaged. Mend it, or move it away.") from error


def offered(folder: Path) -> dict[str, Protocol]:
    """Return the saved and the shipped protocols. A saved protocol hides a shipped one of the same name."""
    own = saved(folder)
    return own | {name: _shipped(name) for name in SHIPPED if name not in own}


def named(folder: Path, name: str) -> Protocol:
    """Return the protocol with this name or, if the name is empty, a protocol of the usual muscles."""
    if not name:
        return Protocol(muscles=USUAL)
    if name not in (protocols := offered(folder)):
        raise InputError(f"There is no protocol called {name}.")
    return protocols[name]


def save(folder: Path, name: str, muscles: Sequence[str], studies: Sequence[PlannedStudy]) -> None:
    """Save a protocol under `name`, or remove the protocol if it is given no muscles and no conduction studies."""
    if sided := next(filter(sides_named, muscles), None):
        raise InputError(f"Leave the side out of “{sided}”. A protocol serves either side, which its study chooses.")
    if studies and not muscles:
        raise InputError("A protocol needs at least one muscle.")
    check_known(studies)
    first_spellings = {one_spelling(each): each for each in reversed(muscles)}
    once_each = tuple(each for each in dict.fromkeys(muscles) if each in first_spellings.values())
    protocol, protocols = Protocol(muscles=once_each, studies=tuple(dict.fromkeys(studies))), saved(folder)
    if muscles and protocols.get(name, protocol) != protocol:
        raise InputError(f"There is already a protocol called {name}. Choose another name, or remove that one.")
    stored = {each: own.model_dump() for each, own in {**protocols, name: protocol}.items() if own.muscles}
    if len(stored) > _MAX_PROTOCOLS:
        raise InputError(f"There can be at most {_MAX_PROTOCOLS} protocols. Remove one first.")
    files.write_text(folder / _FILE, json.dumps({"format": _FORMAT, "protocols": stored}), 0o600)


def planned_study(nerve: str, kind: FibreKind | None) -> PlannedStudy:
    """Return the conduction study that a line of a protocol names. A nerve that has only one study needs no kind."""
    kinds = [kind] if kind else [each.kind for each in STUDIES.values() if each.nerve == nerve]
    if not kinds:
        nerves = ", ".join(dict.fromkeys(each.nerve for each in STUDIES.values()))
        raise InputError(f"needlemg knows no nerve called “{nerve}”. The nerves are: {nerves}.")
    if len(kinds) > 1:
        raise InputError(f"The {nerve} nerve has two studies. Write “{nerve} sensory” or “{nerve} motor”.")
    return PlannedStudy(nerve=nerve, kind=kinds[0])


def _shipped(name: str) -> Protocol:
    studies = tuple(PlannedStudy(nerve=nerve, kind=kind) for nerve, kind in _SHIPPED_STUDIES[name])
    return Protocol(muscles=SHIPPED[name], studies=studies)
