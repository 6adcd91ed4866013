"""A tour of a screen's views and dialogs, which requires that no label is cut off or overlaps another.

With NEEDLEMG_PICTURES set to a folder, it saves there a picture of each stop at each size.
"""

import os
import re
from pathlib import Path
from urllib.parse import urlsplit

import needlemg

PAGE = Path(needlemg.__file__).parent / "screens" / "page"
SIZES = ((800, 480), (1024, 600))
# A dialog is named where it is opened, or else is an element of its own.
_DIALOG = re.compile(r'(?:openDialog\(|dialog: )\{\s*name: "(\w+)"|h\(\s*"dialog",\s*\{\s*id: "([\w-]+)"')
_SETTLED = """async () => {
  const store = await import("/shared/core/store.js");
  const busy = () => Object.values(store.state.remote).some((each) => each.loading) || store.state.busy.length;
  for (let calm = 0; calm < 2; calm = busy() ? 0 : calm + 1) await new Promise(requestAnimationFrame);
  const all = (selector) => [...document.querySelectorAll(selector)];
  return {
    faults: faultyLabels(),
    views: all("[data-view]").map((each) => each.dataset.view),
    open: [store.state.view, store.state.dialog?.name, ...all("dialog").map((each) => each.id)],
  };
}"""


class Tour:
    def __init__(self, page, url):
        self.page, self.faults = page, {}
        self._sizes, self._scripts, self._views, self._visited = list(SIZES), set(), set(), set()
        page.add_init_script(path=Path(__file__).with_suffix(".js"))
        page.on("request", lambda request: self._scripts.add(urlsplit(request.url).path))
        page.goto(url)

    def touch(self, *selectors):
        """Touch each in turn, with none of the pause that keeps two real taps from being taken for a double tap."""
        for selector in selectors:
            self.page.locator(f"{selector}:enabled, {selector}:not(button)").first.dispatch_event("click")

    def look(self, stop, awaited="body"):
        """Look at the page at each size, once `awaited` is on it."""
        self.page.wait_for_selector(awaited)
        for width, height in self._sizes:
            self.page.set_viewport_size({"width": width, "height": height})
            seen = self.page.evaluate(_SETTLED)
            self._views.update(seen["views"])
            self._visited.update(seen["open"])
            for fault in seen["faults"]:
                self.faults.setdefault(f"At {width}x{height}, {fault}", stop)
            if folder := os.environ.get("NEEDLEMG_PICTURES"):
                self.page.screenshot(path=Path(folder, f"{stop} {width}.png"))
        self._sizes.reverse()  # the next stop begins at the size that this one ended at

    def missed(self):
        """Return the views in the page's tabs, and the dialogs in the scripts that it loaded, that were not seen."""
        scripts = [(PAGE / each[1:]).read_text("utf-8") for each in self._scripts if each.endswith(".js")]
        dialogs = {"".join(names) for script in scripts for names in _DIALOG.findall(script)}
        return sorted((self._views | dialogs) - self._visited)

    def end(self):
        lines = [f"{stop}: {fault}" for fault, stop in self.faults.items()]
        lines += [f"The tour does not visit {name}." for name in self.missed()]
        assert not lines, "\n".join(["", *lines])
