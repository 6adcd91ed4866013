import contextlib
import shutil

import pytest
from bench import bedside_rig
from serving import Serving

from desk import Desk, create_app


@pytest.fixture(scope="module")
def browser():
    """Chromium's headless shell is its engine without its windows and toolbars, and takes half the processor time."""
    sync_api = pytest.importorskip("playwright.sync_api")
    sync_api.expect.set_options(timeout=60_000)
    if not (program := shutil.which("chromium-headless-shell") or shutil.which("chromium")):
        pytest.skip("chromium is not on the PATH")
    with (
        sync_api.sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=program, args=["--disable-gpu", "--disable-quic"]) as browser,
    ):
        yield browser


@pytest.fixture
def page(browser):
    with bedside_rig.touch_context(browser) as context:
        problems = []
        context.on("weberror", lambda error: problems.append(error.error))
        context.on("dialog", lambda dialog: problems.append(dialog))
        context.on(
            "request", lambda r: r.url.startswith(("http://127.0.0.1", "data:", "blob:")) or problems.append(r.url)
        )
        context.set_default_timeout(60_000)
        yield context.new_page()
        assert problems == []


class Served:
    """A desk whose routes are also served to the browser."""

    def __init__(self, folder):
        self.folder, self.port = folder, 0

    def start(self):
        self.desk = Desk(self.folder)
        self._serving = Serving(self.desk.app, self.port)
        self.port, self.url = self._serving.port, self._serving.url
        return self.desk

    def stop(self):
        self._serving.stop()


@pytest.fixture
def serve():
    """Serves a `Scope` or a `Viewer` until the test ends, and gives its URL."""
    with contextlib.ExitStack() as running:

        def serve(screen):
            serving = Serving(create_app(screen))
            running.callback(serving.stop)
            return serving.url

        yield serve


@pytest.fixture
def served(tmp_path):
    served = Served(tmp_path / "studies")
    served.start()
    yield served
    served.stop()
