"""Constant keys that each screen's `/api/state` keeps, because both screens were released with the same keys."""

from collections.abc import Mapping

from needlemg.screens.bedside.answers.state import place_view
from needlemg.screens.bedside.flow import NOWHERE

OF_BEDSIDE: Mapping[str, object] = {"bench": None}
OF_SCOPE: Mapping[str, object] = {
    "spoiled": False,
    "study": None,
    "place": place_view(NOWHERE, None),
    "clock": {"now": "", "doubt": ""},
    "revision": 0,
    "exporting": None,
}
