"""This module reads the anatomy's CSV files, and turns the words and counts in their cells into probabilities.

Throughout the package, a *share* is the probability that a lesion makes a muscle or a response abnormal.
"""

import re
from pathlib import Path

from needlemg.diagnosis.reference.anatomy import rows_of

SHARES = {"nearly always": 0.98, "usually": 0.85, "often": 0.5, "seldom": 0.15, "rarely": 0.05, "very rarely": 0.01}
COMMONNESS = {"common": 1.0, "fairly common": 0.5, "uncommon": 0.3, "rare": 0.1, "very rare": 0.03}
SLIGHTEST_SHARE = 0.06  # a lesion that affects something less often than this does not explain it
EXPECTED_SHARE = 0.3  # a muscle or response that a lesion affects this often is expected to be abnormal

_FIGURE = re.compile(r"(?P<name>.+): (?:(?P<word>[a-z ]*[a-z])|(?P<abnormal>\d+)/(?P<examined>\d+))(?: \(.+\))?")


def rows(file_name: str) -> list[dict[str, str]]:
    """Return the rows of one of this package's CSV files."""
    return rows_of(Path(__file__).with_name(file_name))


def figures(cell: str) -> dict[str, float]:
    """Return the shares in a cell such as "C6 root: often; C7 root: 4/9 (source)", by name."""
    return dict(_figure(entry) for entry in map(str.strip, cell.split(";")) if entry)


def _figure(entry: str) -> tuple[str, float]:
    figure = _FIGURE.fullmatch(entry)
    if not figure or (figure["word"] and figure["word"] not in SHARES):
        raise ValueError(f"The anatomy has {entry!r}. Write a name, a colon, and a count or {', '.join(SHARES)}.")
    if figure["word"]:
        return figure["name"], SHARES[figure["word"]]
    # The published series of patients are small, so each proportion is drawn toward a half.
    return figure["name"], (int(figure["abnormal"]) + 1) / (int(figure["examined"]) + 2)
