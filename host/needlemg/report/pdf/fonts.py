"""Find the report's typeface, and the system's fonts for any characters that the typeface lacks."""

import functools
import unicodedata
from collections.abc import Set
from pathlib import Path

import matplotlib
from fontTools.ttLib import TTFont
from matplotlib import font_manager

_NAMES = {"": "DejaVuSans", "B": "DejaVuSans-Bold", "I": "DejaVuSans-Oblique", "BI": "DejaVuSans-BoldOblique"}
STYLES = {style: Path(matplotlib.get_data_path(), "fonts", "ttf", f"{name}.ttf") for style, name in _NAMES.items()}


def needs_shaping(text: str) -> bool:
    """Say whether the text has a script that runs from right to left, or letters that join or combine."""
    return not text.isascii() and any(
        unicodedata.bidirectional(each) in ("R", "AL") or unicodedata.category(each) in ("Mn", "Mc") for each in text
    )


@functools.lru_cache(maxsize=4096)
def system_font_for(character: str) -> Path | None:
    """Return the path of an installed font that has this character, or None."""
    return next((path for path in _system_fonts() if ord(character) in _characters(path)), None)


@functools.cache
def _system_fonts() -> list[Path]:
    """Return the installed fonts in a repeatable order, with the plain sans-serif fonts first."""
    paths = [Path(each) for each in font_manager.findSystemFonts() if "lastresort" not in each.lower()]
    styled = ("bold", "italic", "oblique", "serif", "mono")
    return sorted(paths, key=lambda path: (sum(word in path.name.lower() for word in styled), path))


@functools.lru_cache(maxsize=8)
def _characters(path: Path) -> Set[int]:
    """Return the code points that a font has.

    The set is empty if the font is unreadable or has no outlines to embed.
    """
    try:
        with TTFont(path, fontNumber=0, lazy=True) as font:
            return set(font.getBestCmap() or ()) if "glyf" in font or "CFF " in font else set()
    except Exception:  # a damaged font fails in many ways, and must not stop a report
        return set()
