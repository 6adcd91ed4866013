"""Lists of muscles: for the usual referrals, and those that an examiner has saved."""

import json
from pathlib import Path

from needlemg.diagnosis.reference.anatomy import one_spelling, sides_named
from needlemg.errors import InputError
from needlemg.formats import files

USUAL = (
    "biceps brachii", "deltoid", "triceps brachii", "extensor digitorum communis",
    "first dorsal interosseous", "abductor pollicis brevis", "vastus lateralis", "tibialis anterior",
    "gastrocnemius", "trapezius", "thoracic paraspinal", "genioglossus",
)  # fmt: skip
# General knowledge. A screen for a root has a paraspinal muscle (Dillingham and others 2000).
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
_FILE, _FORMAT = "protocols.json", 1
_MAX_PROTOCOLS = 50


def saved(studies: Path) -> dict[str, list[str]]:
    try:
        document = json.loads((studies / _FILE).read_bytes())
        if document["format"] > _FORMAT:
            raise InputError(f"{studies / _FILE} is from a newer needlemg. Update needlemg.")
        return {name: list(muscles) for name, muscles in document["protocols"].items()}
    except FileNotFoundError:
        return {}
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(f"{studies / _FILE} is damaged. Mend it, or move it away.") from error


def offered(studies: Path) -> dict[str, list[str]]:
    """A saved one hides a shipped one of the same name."""
    own = saved(studies)
    return own | {name: list(muscles) for name, muscles in SHIPPED.items() if name not in own}


def muscles_of(studies: Path, name: str) -> tuple[str, ...]:
    """With no name, the usual ones."""
    if not name:
        return USUAL
    if name not in (protocols := offered(studies)):
        raise InputError(f"There is no protocol called {name}.")
    return tuple(protocols[name])


def save(studies: Path, name: str, muscles: list[str]) -> None:
    """With no muscles, the protocol is removed."""
    if sided := next(filter(sides_named, muscles), None):
        raise InputError(f"Leave the side out of “{sided}”. A protocol serves either side, which its study chooses.")
    first_spellings = {one_spelling(each): each for each in reversed(muscles)}
    muscles = [each for each in dict.fromkeys(muscles) if each in first_spellings.values()]
    protocols = saved(studies)
    if muscles and protocols.get(name, muscles) != muscles:
        raise InputError(f"There is already a protocol called {name}. Choose another name, or remove that one.")
    protocols = {each: own for each, own in {**protocols, name: muscles}.items() if own}
    if len(protocols) > _MAX_PROTOCOLS:
        raise InputError(f"There can be at most {_MAX_PROTOCOLS} protocols. Remove one first.")
    files.write_text(studies / _FILE, json.dumps({"format": _FORMAT, "protocols": protocols}), 0o600)
