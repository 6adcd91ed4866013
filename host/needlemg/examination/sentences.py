"""This module forms the capitals, plurals and lists that sentences about an examination need."""

from collections.abc import Sequence


def capitalized(text: str) -> str:
    """Return the text with a first capital. Unlike `str.capitalize`, it leaves "C7" and "EDB" as they are."""
    return text[:1].upper() + text[1:]


def plural(count: int, noun: str) -> str:
    """Return, for example, "1 unit" or "2 units"."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def listing(names: Sequence[str], last: str = "and") -> str:
    """Join the names with commas, or with semicolons where they have commas of their own."""
    joint = "; " if any("," in each for each in names) else ", "
    before_last = f"; {last} " if joint == "; " else f" {last} "
    return before_last.join(filter(None, [joint.join(names[:-1]), *names[-1:]]))
