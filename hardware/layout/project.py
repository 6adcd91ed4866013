"""Generates the files that KiCad keeps beside the board: the project, the design rules and the custom footprints."""

import json

from hardware.front_end.circuit import LEADS
from hardware.layout import footprints
from hardware.layout.router import DRILL_MM, SIGNAL_MM, VIA_MM

CLEARANCE_MM = 0.15
BARRIER_MM, LEADS_MM = 8, 2
_A_LEAD = " || ".join(f"A.NetName == '{net}'" for net in LEADS)
_RULES = f"""(version 1)
(rule "Patient leads"
  (condition "({_A_LEAD}) && A.NetName != B.NetName")
  (constraint clearance (min {LEADS_MM}mm)))
# Nets on the host's side begin with H_.
(rule "Isolation barrier"
  (condition "A.NetName == 'H_*' && B.NetName != 'H_*'")
  (constraint clearance (min {BARRIER_MM}mm)))
(rule "A hole with no copper"
  (condition "A.Pad_Type == 'NPTH, mechanical'")
  (constraint clearance (min 0.3mm)))
"""
_LIBRARIES = """(fp_lib_table
  (lib (name "needlemg")(type "KiCad")(uri "${KIPRJMOD}/needlemg.pretty")(options "")(descr ""))
)
"""

# (name, kind, mm): a board house's usual four layers
_STACK = (
    ("F.Mask", "Top Solder Mask", 0.01), ("F.Cu", "copper", 0.035), ("dielectric 1", "prepreg", 0.21),
    ("In1.Cu", "copper", 0.0175), ("dielectric 2", "core", 1.055), ("In2.Cu", "copper", 0.0175),
    ("dielectric 3", "prepreg", 0.21), ("B.Cu", "copper", 0.035), ("B.Mask", "Bottom Solder Mask", 0.01),
)  # fmt: skip


def stack_up() -> str:
    """Return the stack of layers in the syntax of the board's file, since KiCad 6 cannot set it from Python."""
    fr4 = ' (material "FR4") (epsilon_r 4.5) (loss_tangent 0.02)'
    layers = [
        f'(layer "{name}" (type "{kind}") (thickness {mm}){fr4 if name.startswith("d") else ""})'
        for name, kind, mm in _STACK
    ]
    return (
        "(stackup\n      "
        + "\n      ".join([*layers, '(copper_finish "ENIG")', "(dielectric_constraints no)"])
        + "\n    )"
    )


def stack_table() -> str:
    return "layer,kind,mm\n" + "".join(f"{name},{kind},{mm}\n" for name, kind, mm in _STACK)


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
        "sym-lib-table": _LIBRARIES.replace("fp_lib", "sym_lib").replace(".pretty", ".kicad_sym"),
        **{f"needlemg.pretty/{name}.kicad_mod": text for name, text in footprints.library().items()},
    }
