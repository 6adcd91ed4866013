"""Starts needlemg's servers, and a browser with a touch screen to drive them, for the benchmarks and the tests."""

import contextlib
import shutil
import subprocess
import sys
import urllib.request
from collections.abc import Iterator
from pathlib import Path
from typing import Any

_DOUBLE_TAP_MS = 400
_SETTLED = """async () => {
  const { inTurn } = await import("./editor/commands.js");
  while (!document.querySelector("#traces")) await new Promise(requestAnimationFrame);
  await new Promise(inTurn);
  do await new Promise(requestAnimationFrame);
  while (document.querySelector("#traces[aria-busy]"));
}"""


Running = tuple[str, subprocess.Popen[str]]  # a server's URL and its process


def server(
    port: str, folder: Path, listen: str = "127.0.0.1:0", command: str = "serve"
) -> contextlib.AbstractContextManager[Running]:
    """Return a context manager that runs `needlemg serve` or `needlemg scope`, and gives its URL and its process."""
    kept_in = "--studies" if command == "serve" else "--out"
    return _running(command, "--port", port, "--listen", listen, kept_in, str(folder))


def editor(file: Path, *options: str, listen: str = "127.0.0.1:0") -> contextlib.AbstractContextManager[Running]:
    """Return a context manager that runs `needlemg view` on a file, and gives its URL and its process."""
    return _running("view", str(file), "--listen", listen, *options)


@contextlib.contextmanager
def _running(*arguments: str) -> Iterator[Running]:
    with subprocess.Popen([sys.executable, "-m", "needlemg", *arguments], stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout
            url = process.stdout.readline().strip()
            wait_until_prepared(url)
            yield url, process
        finally:
            process.terminate()


def wait_until_prepared(url: str) -> None:
    urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
        urllib.request.Request(url, method="HEAD")
    ).close()


@contextlib.contextmanager
def browser() -> Iterator[Any]:
    """Launch Chromium through Playwright, and close it at the end of the `with` block."""
    from playwright.sync_api import sync_playwright

    options = ["--disable-gpu", "--disable-quic"]
    program = shutil.which("chromium") or shutil.which("chromium-headless-shell")
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=program, args=options) as chromium,
    ):
        yield chromium


def touch_context(chromium: Any) -> Any:
    return chromium.new_context(viewport={"width": 800, "height": 480}, has_touch=True)


@contextlib.contextmanager
def touch_screen() -> Iterator[Any]:
    """Open a browser page with a touch screen of 800 by 480 pixels."""
    with browser() as chromium:
        yield touch_context(chromium).new_page()


def press(page: Any, *keys: str) -> str:
    """Press keys in the editor, wait until it has drawn their effect, and return its status line."""
    for key in keys:
        page.keyboard.press(key)
    page.evaluate(_SETTLED)
    return str(page.inner_text("#editor-status"))


def tap(page: Any, selector: str) -> None:
    """Tap an element after a pause.

    Without the pause, the page would take a tap close in time and place to the last one for half of a double tap.
    """
    page.wait_for_timeout(_DOUBLE_TAP_MS)
    page.tap(selector)
