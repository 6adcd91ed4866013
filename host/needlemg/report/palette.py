"""Define the report's colours, which colour-blind readers can tell apart (Okabe and Ito's set, and some greys)."""

INK = "#1b2430"
QUIET = "#56616e"
MUTED = "#8a94a0"
RULE = "#c9cfd6"
PALE = "#e4e8ec"
GROUPS = {"normal": "#009e73", "myopathic": "#e69f00", "neurogenic": "#0072b2"}
GROUP_MARKERS = {"normal": "o", "myopathic": "s", "neurogenic": "^"}
TONES = {**GROUPS, "inconclusive": MUTED, "abnormal": "#d55e00", "cautioned": "#f0e442"}  # by `ExaminedMuscle.tone`
CURSOR = "#d55e00"
MAGNIFIED = "#9ccbe8"
_UNITS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#b88600", "#3a9bd0", "#6a3d9a", "#5c6670")


def unit_colour(number: int) -> str:
    return _UNITS[(number - 1) % len(_UNITS)]
