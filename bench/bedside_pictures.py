"""Takes the manual's screenshots of the bedside screen.

The examination replays the recordings of one N2001 subject with ALS. The tables for a lesion of the C7 root and for
carpal tunnel syndrome are model-written.

Run `python -m bench.bedside_pictures [FOLDER]`. The default folder is docs/images.
"""

import secrets
import sys
import tempfile
from pathlib import Path
from typing import Any

from bench import bedside_rig
from bench.bedside_rig import tap
from bench.tables import data_folder
from needlemg.examination.grades import ALL_NORMAL

_SUBJECT = "A03"
_SITES = 4
_STEADY_MS = 6500  # the time until the Keep button turns green
_UNTIL_A_TOAST_HAS_GONE_MS = 4000
_DENERVATED = {**ALL_NORMAL, "fibrillations": "2+", "duration": "increased", "recruitment": "reduced"}
_C7_ROOT = {
    "deltoid": ALL_NORMAL,
    "brachioradialis": ALL_NORMAL,
    "biceps brachii": ALL_NORMAL,
    "cervical paraspinal": _DENERVATED,
    "flexor carpi radialis": _DENERVATED,
    "triceps brachii": _DENERVATED,
}


def examination(page: Any, url: str, folder: Path) -> None:
    about = {"subject": _SUBJECT, "age": 61, "muscle": "biceps brachii", "side": "right"}
    page.request.post(f"{url}api/studies", data={**about, "protocol": "Cervical radiculopathy"})
    page.goto(f"{url}#examine")
    for site in range(1, _SITES + 1):
        page.wait_for_timeout(_STEADY_MS)
        if site == _SITES:
            page.screenshot(path=folder / "bedside.png")
        tap(page, "#keep")
        page.wait_for_selector(f"#latest >> text=Site {site}:")

    tap(page, "#look-back")
    page.wait_for_selector("#overview")
    photograph(page, folder / "bedside-look-back.png")

    tap(page, "[data-view=review]")
    tap(page, "#accept")
    photograph(page, folder / "bedside-review.png")

    tap(page, "[data-view=summary]")
    tap(page, "#table tbody")
    tap(page, "#take-suggested")
    tap(page, "#grading [data-close]")
    page.fill("#conclusion", "Chronic neurogenic change")
    page.locator("#conclusion").blur()
    photograph(page, folder / "bedside-table.png")


def root_lesion(page: Any, url: str, folder: Path) -> None:
    started = page.request.post(f"{url}api/studies", data={"subject": "C7", "muscle": "deltoid", "side": "right"})
    study = f"{url}api/studies/{started.json()['name']}"
    for number, (name, grades) in enumerate(_C7_ROOT.items(), start=1):
        actions: list[dict[str, Any]] = [
            {"kind": "add_muscle", "name": name, "side": "right"},
            {"kind": "grade", "muscle": f"m{number}", "grades": grades},
        ]
        act(page, study, actions)
    tap(page, "#stop-reading")
    tap(page, "#draft")
    page.locator("#lesion").evaluate("(part) => part.scrollIntoView()")
    photograph(page, folder / "lesion.png")


def carpal_tunnel(page: Any, url: str, folder: Path) -> None:
    about = {"subject": "CTS", "muscle": "abductor pollicis brevis", "side": "right", "protocol": "Median neuropathy"}
    started = page.request.post(f"{url}api/studies", data=about)
    entry = {"kind": "conduction_results", "side": "right", "fibres": "sensory"}
    slowed, normal = [{"result": "slowed", "segment": "wrist"}], [{"result": "normal"}]
    actions: list[dict[str, Any]] = [
        {"kind": "weeks", "value": 12},
        {**entry, "nerve": "median", "results": slowed, "latency_ms": 4.6, "amplitude": 21, "velocity_m_s": 34},
        {**entry, "nerve": "median", "side": "left", "results": normal},
        {**entry, "nerve": "ulnar", "results": normal},
    ]
    act(page, f"{url}api/studies/{started.json()['name']}", actions)
    tap(page, "#stop-reading")
    tap(page, "#to-conduction")
    photograph(page, folder / "bedside-conduction.png")


def act(page: Any, study: str, actions: list[dict[str, Any]]) -> None:
    """Send actions to the study whose URL is `study`. Raise RuntimeError if the server refuses them."""
    seen = page.request.get(study).json()["revision"]
    answer = page.request.post(f"{study}/actions", data={"id": secrets.token_hex(8), "seen": seen, "actions": actions})
    if not answer.ok:
        raise RuntimeError(answer.text())


def photograph(page: Any, path: Path) -> None:
    page.wait_for_timeout(_UNTIL_A_TOAST_HAS_GONE_MS)
    page.screenshot(path=path)


def main(folder: Path) -> None:
    with (
        tempfile.TemporaryDirectory() as studies,
        bedside_rig.server(f"sim:{data_folder() / 'n2001' / _SUBJECT}", Path(studies)) as (url, _),
        bedside_rig.touch_screen() as page,
    ):
        examination(page, url, folder)
        root_lesion(page, url, folder)
        carpal_tunnel(page, url, folder)


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "docs/images"))
