import shutil

import pytest
from bench import bedside_rig


@pytest.fixture
def page():
    pytest.importorskip("playwright.sync_api").expect.set_options(timeout=60_000)
    if not shutil.which("chromium"):
        pytest.skip("chromium is not on the PATH")
    with bedside_rig.touch_screen() as page:
        problems = []
        page.on("pageerror", lambda error: problems.append(error))
        page.on("dialog", lambda dialog: problems.append(dialog))
        page.on("request", lambda r: r.url.startswith(("http://127.0.0.1", "data:", "blob:")) or problems.append(r.url))
        page.set_default_timeout(60_000)
        yield page
        assert problems == []
