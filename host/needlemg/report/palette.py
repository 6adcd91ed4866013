"""Colours that stay apart for colour-blind readers (Okabe and Ito's set, and some greys)."""

INK = "#1b2430"
MUTED = "#8a94a0"
GROUPS = {"normal": "#009e73", "myopathic": "#e69f00", "neurogenic": "#0072b2"}
GROUP_MARKERS = {"normal": "o", "myopathic": "s", "neurogenic": "^"}
_UNITS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#b88600", "#3a9bd0", "#6a3d9a", "#5c6670")


def unit_colour(number: int) -> str:
    return _UNITS[(number - 1) % len(_UNITS)]
