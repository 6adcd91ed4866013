"""This module works out which muscle, on which side, a row of a typed table names."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from needlemg.diagnosis.reference import abbreviations, anatomy
from needlemg.formats.tables.account import listed, quoted
from needlemg.formats.tables.table import Row, Table
from needlemg.formats.tables.vocabulary import word_key

_WORD = re.compile(r"[^\W_]+")
_AROUND_A_SIDE = " .,:;-–_"
_A_LEG = re.compile(r"(?<![a-z])[RL]L[EL](?![a-z])", re.IGNORECASE)  # as RLE is the right lower extremity
_ARM_NERVES_AND_ROOTS = re.compile(r"\b(median|ulnar|radial|axillary|musculocutaneous|C[5-8]|T1)\b", re.IGNORECASE)
_NEED_NO_SIDE = {row["name"] for row in anatomy.rows() if row["zone"] in ("head", "trunk")} | {"diaphragm"}


class Named(NamedTuple):
    row: Row
    typed: str  # the name as it was typed, without its side
    name: str  # a name that `anatomy.identify` knows
    side: str


def muscle_in(row: Row) -> Named:
    """Read the muscle and its side. The columns of nerves and roots tell a foot's muscle from the hand's."""
    table = row.table
    row.require(table.field("muscle"))
    typed, sides = _without_side(row.text(table.field("muscle")), table)
    sides |= {row.word(table.field("side"))} - {""}
    if len(sides) > 1:
        row.refuse(f"the {typed} is given both sides. Write a row for each.")
    innervation = " ".join(row.text(field) for key in ("nerve", "roots") for field in table.fields(key))
    if _A_LEG.search(f"{row.text(table.field('muscle'))} {row.text(table.field('side'))}"):
        innervation += " leg"
    name = typed if anatomy.identify(typed) else abbreviations.in_full(typed) or ""
    if name:
        name = _agreeing_with(innervation.strip(), name, row)
    elif row.cell(table.field("muscle")):
        near = _with_the_initials(typed) or anatomy.near_names(typed)
        remedy = f"Did you mean {' or '.join(map(repr, near))}?" if near else "Write its name in full."
        row.refuse(f"no muscle is called {quoted(typed)}. {remedy}")
    return Named(row, typed, name, min(sides, default=""))


def _with_the_initials(typed: str) -> list[str]:
    """Return the muscles whose initials these may be, in either order, as "PT" is also the posterior tibial."""
    letters = "".join(_WORD.findall(typed.lower()))
    initials = {each.name: "".join(word[0] for word in _WORD.findall(each.name)) for each in anatomy.MUSCLES}
    orders = (letters, letters[::-1]) if len(letters) > 1 else ()
    return list(dict.fromkeys(name for order in orders for name, own in initials.items() if own == order))


def needs_a_side(name: str) -> bool:
    """Return whether a muscle must have a side where others have. Those of the head and the trunk need none."""
    found = anatomy.identify(name)
    return not found or found.name not in _NEED_NO_SIDE


def check_together(muscles: Sequence[Named], table: Table) -> None:
    """Refuse a muscle that is there twice or lacks a side, and note each name that was interpreted."""
    first_rows: dict[tuple[str, str], int] = {}
    found = {each.name: known for each in muscles if (known := anatomy.identify(each.name))}
    with_sides = any(each.side for each in muscles)
    for row, typed, name, side in (each for each in muscles if each.name and not each.row.failed):
        if with_sides and not side and needs_a_side(name):
            row.refuse(f"the {typed} has no side, though other muscles have. Give it one.")
        elif (first := first_rows.setdefault((anatomy.one_spelling(name), side), row.number)) != row.number:
            row.refuse(f"the {f'{side} {name}'.strip()} is there twice, here and in row {first}. Keep one row.")
    interpreted = [
        each for each in muscles if each.name and (each.name != each.typed or not anatomy.is_listed(each.name))
    ]
    if readings := list(dict.fromkeys(f"{quoted(each.typed)} as the {found[each.name].name}" for each in interpreted)):
        table.account.note(f"These names were interpreted: {listed(readings)}.")
    ambiguous = [name for name, known in found.items() if known.of_the_arm and anatomy.namesake_in_the_foot(known)]
    others = [known for name, known in found.items() if name not in ambiguous]
    if any(each.of_the_leg for each in others) and not any(each.of_the_arm for each in others):
        for name in (each for each in ambiguous if not re.search("hand|manus", each, re.IGNORECASE)):
            table.account.note(f"The {name} was taken for the hand's. For the foot's, write {name} (foot).")


def _without_side(name: str, table: Table) -> tuple[str, set[str]]:
    """Take the words for a side out of a muscle's name, as in "Rt triceps", "triceps (L)" and "triceps_R"."""
    words = table.vocabulary.words("side")
    rest = name
    sides: set[str] = set()
    for found in reversed(list(_WORD.finditer(name))):
        lumbar = re.match(r"L(\.? |/S )(paraspinal|PSP)", name[found.start() :], re.IGNORECASE)
        if (side := words.exact.get(word_key(found[0]))) and not lumbar:
            rest, sides = rest[: found.start()] + rest[found.end() :], sides | {side}
    if not sides:
        return name, sides
    rest = re.sub(r"[(\[]\W*[)\]]|(?<=\()\W+|[ ,]+(?=\))", "", rest)
    return " ".join(rest.strip(_AROUND_A_SIDE).split()), sides


def _agreeing_with(innervation: str, name: str, row: Row) -> str:
    """Return the name, unless the row's nerve or roots mean the foot's muscle, or one half of the muscle."""
    muscle = anatomy.identify(name)
    assert muscle
    if muscle.of_the_arm and anatomy.names_the_leg(innervation):
        if in_the_foot := anatomy.namesake_in_the_foot(muscle):
            return in_the_foot.name
    elif not (muscle.of_the_leg and _ARM_NERVES_AND_ROOTS.search(innervation)):
        nerves = {word.lower() for word in _WORD.findall(innervation)} & {"median", "ulnar"}
        half = f"{name} {nerves.pop()}" if len(nerves) == 1 else ""
        return half if anatomy.is_listed(half) else name
    row.refuse(f"{quoted(name)} would be the {muscle.name}, which {quoted(innervation)} does not supply. Check both.")
    return name
