"""Capitals and lists, as the sentences about an examination need them."""

from collections.abc import Sequence


def capitalized(text: str) -> str:
    """Unlike `str.capitalize`, it leaves "C7" and "EDB" as they are."""
    return text[:1].upper() + text[1:]


def listing(names: Sequence[str], last: str = "and") -> str:
    """With semicolons where the names have commas of their own."""
    joint = "; " if any("," in each for each in names) else ", "
    before_last = f"; {last} " if joint == "; " else f" {last} "
    return before_last.join(filter(None, [joint.join(names[:-1]), *names[-1:]]))
