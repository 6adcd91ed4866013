"""Three faults that can be put into the page by changing its script. The random walk must catch every one."""

from pathlib import Path
from typing import Any

import needlemg

SCRIPT = Path(needlemg.__file__).parent / "screens/page/bedside/core/drafts.js"
_TAKE_UP_FIELDS = """export function startDrafts() {
  navigator.locks.request(thisTab, () => new Promise(() => {}));
  setInterval(async () => {
    const open = (await navigator.locks.query()).held.map(({ name }) => name);
    for (const orphan of state.drafts.filter((each) => each.kind === "study" && !open.includes(each.tab))) {
      const own = draftOf({ kind: "study" });
      const blank = Object.entries(orphan.texts).filter(([name]) => own && !own.texts[name]);
      if (own) keep({ ...own, texts: { ...own.texts, ...Object.fromEntries(blank) } });
    }
  }, RETRY_MS);"""

# Each fault is a list of pairs: a piece of the script, and the text that replaces it.
FAULTS = {
    "a closed tab's fields fill another tab's form": [("export function startDrafts() {", _TAKE_UP_FIELDS)],
    "a new study is sent with the id of one whose answer was lost": [
        (
            "const request = { id: newId(), texts };",
            'const request = { id: kind === "study" ? draft.id : newId(), texts };',
        ),
        ("watch(() => state.instrument?.place.started_by, noteStarted);", ""),
    ],
    "unsaved details look saved, and do not hold up a signature": [
        ("!FORMS[each.kind].onlyOptions);", '!FORMS[each.kind].onlyOptions && each.kind !== "details");'),
    ],
}


def script_with(fault: str) -> str:
    script = SCRIPT.read_text(encoding="utf-8")
    for sound, faulty in FAULTS[fault]:
        if sound not in script:
            raise LookupError(f"{SCRIPT.name} no longer says: {sound}")
        script = script.replace(sound, faulty)
    return script


def put_back(context: Any, fault: str) -> None:
    """Have every tab of this browser load the page with that fault."""
    script = script_with(fault)
    context.route(f"**/{SCRIPT.name}", lambda route: route.fulfill(body=script, content_type="text/javascript"))
