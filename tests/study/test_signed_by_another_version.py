"""A study that another version signed says so, since its results may no longer be those of its report."""

import shutil
from pathlib import Path

from desk import Desk, pages
from needlemg import __version__

_STORED = Path(__file__).parents[1] / "stored" / "3" / "amended"


def test_the_screen_and_the_next_report_say_that_another_version_signed(tmp_path, monkeypatch):
    desk = Desk(shutil.copytree(_STORED, tmp_path / "studies"))
    assert "last signed with an earlier needlemg" in desk.get().json()["amendment"]["changes"][-1]
    assert desk.act("sign", examiner="B", confirmed=True).is_success
    assert "last signed with an earlier needlemg" in " ".join(pages(desk.get("/report.pdf").content))

    def view():
        return desk.client.get(f"/api/studies/{name}").json()

    name = desk.folder.name
    assert not any("last signed with" in each for each in view()["remarks"])
    monkeypatch.setattr("needlemg.study.amendment.__version__", "99.0.0")
    caution = view()["remarks"][-1]
    assert f"last signed with needlemg {__version__}." in caution
    assert desk.act("amend", reason="A typing error", study=name).is_success
    assert view()["amendment"]["changes"] == [caution]
