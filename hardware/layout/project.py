"""The files beside the board: its project, its rules and its own footprints."""

import json

from hardware.layout import footprints
from hardware.layout.router import DRILL_MM, SIGNAL_MM, VIA_MM

CLEARANCE_MM = 0.15
BARRIER_MM = 8
_RULES = f"""(version 1)
# Nets on the host's side begin with H_.
(rule "Isolation barrier"
  (condition "A.NetName == 'H_*' && B.NetName != 'H_*'")
  (constraint clearance (min {BARRIER_MM}mm)))
"""
_LIBRARIES = """(fp_lib_table
  (lib (name "needlemg")(type "KiCad")(uri "${KIPRJMOD}/needlemg.pretty")(options "")(descr ""))
)
"""


def project_files() -> dict[str, str]:
    limits = {
        "min_clearance": CLEARANCE_MM,
        "min_copper_edge_clearance": 0.5,
        "min_hole_to_hole": 0.4,
        "min_through_hole_diameter": DRILL_MM,
        "min_track_width": SIGNAL_MM,
        "min_via_annular_width": 0.13,
        "min_via_diameter": VIA_MM,
    }
    sizes = {"clearance": CLEARANCE_MM, "track_width": SIGNAL_MM, "via_diameter": VIA_MM, "via_drill": DRILL_MM}
    project = {
        "board": {"design_settings": {"meta": {"version": 2}, "rules": limits}},
        "meta": {"filename": "needlemg.kicad_pro", "version": 1},
        "net_settings": {"classes": [{"name": "Default", **sizes}], "meta": {"version": 2}},
    }
    return {
        "needlemg.kicad_pro": json.dumps(project, indent=2) + "\n",
        "needlemg.kicad_dru": _RULES,
        "fp-lib-table": _LIBRARIES,
        **{f"needlemg.pretty/{name}.kicad_mod": text for name, text in footprints.library().items()},
    }
