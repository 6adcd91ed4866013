"""Drives one browser tab as its user would see and touch it. The tab's clock moves only when the walk advances it."""

import re
import time
from pathlib import Path
from typing import Any

_SETTLES_WITHIN_S = 60
_TEXT = re.compile(r"T\d+X")


def texts_in(words: str) -> set[str]:
    """Return the walk's unique texts that are among these words."""
    return set(_TEXT.findall(words))


class Tab:
    def __init__(self, context: Any, url: str) -> None:
        self.page, self.server_runs = context.new_page(), True
        self.page.add_init_script(path=Path(__file__).with_suffix(".js"))
        self.page.goto(f"{url}#summary")
        self.settle()

    def settle(self) -> None:
        deadline = time.monotonic() + _SETTLES_WITHIN_S
        while not self.page.evaluate("(runs) => isSettled(runs)", self.server_runs):
            if time.monotonic() > deadline:
                raise TimeoutError("The page has not come to rest.")

    def read(self, selector: str) -> list[str]:
        """Return the text of each element that matches the selector and can be seen and reached."""
        return list(self.page.evaluate("(selector) => readAll(selector)", selector))

    def texts(self, selector: str) -> set[str]:
        return texts_in(" ".join(self.read(selector)))

    def touch(self, selector: str, text: str = "") -> bool:
        """Touch the first element that matches the selector and has the text, and say whether there was one."""
        touched = bool(self.page.evaluate("(given) => touch(...given)", [selector, text]))
        if touched:
            self.settle()
        return touched

    def type(self, selector: str, text: str) -> bool:
        """Put the text in a box in place of what was there, and say whether there was a box that takes it."""
        return bool(self.page.evaluate("(given) => typeIn(...given)", [selector, text]))

    def lose(self, half: str) -> None:
        """Make the network lose the "requests" or the "answers" of every later change. With "", it loses neither."""
        self.page.evaluate("(half) => (losing = half)", half)

    def leave_dialog(self) -> None:
        self.page.keyboard.press("Escape")

    def go_to(self, view: str) -> None:
        self.leave_dialog()
        self.touch(f"[data-view={view}]")

    @property
    def subject(self) -> str:
        """The subject whose study the tab says that it is reading."""
        return next(iter(self.texts("#read") or self.texts("#who")), "")
