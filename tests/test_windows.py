"""What Windows does differently, with its answers imitated so that these run anywhere."""

import ast
import errno
import os
import struct
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

import needlemg
from needlemg.cli import keys
from needlemg.formats import files, windows_access
from needlemg.formats.wfdb.writer import WfdbWriter

SID = "S-1-5-21-11-22-33-1001"


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr(files, "_ON_WINDOWS", True)
    monkeypatch.setattr(files, "_RETRY_EVERY_S", 0)


@pytest.fixture
def in_use(monkeypatch):
    """Makes a call fail a number of times, as it does while another program has the file open."""

    def in_use(owner, name, times=3, code=errno.EACCES):
        real, refusals = getattr(owner, name), []

        def call(*arguments, **options):
            if len(refusals) < times:
                refusals.append(arguments)
                raise OSError(code, os.strerror(code))
            return real(*arguments, **options)

        monkeypatch.setattr(owner, name, call)
        return refusals

    return in_use


@pytest.mark.parametrize(("owner", "call"), [(os, "replace"), (Path, "open")])
def test_a_save_waits_for_another_program_to_close_the_file(windows, in_use, tmp_path, owner, call):
    (path := tmp_path / "study.json").write_text("old")
    refusals = in_use(owner, call)
    files.write_text(path, "new")
    assert (path.read_text(), len(refusals), os.listdir(tmp_path)) == ("new", 3, ["study.json"])


def test_what_stays_open_is_named_and_left_as_it_was(windows, in_use, tmp_path, monkeypatch):
    monkeypatch.setattr(files, "_RETRY_FOR_S", 0.01)
    (path := tmp_path / "units.csv").write_text("old")
    in_use(os, "replace", times=float("inf"))
    with pytest.raises(PermissionError, match=r"open in another program.*units\.csv"):
        files.write_text(path, "new")
    assert (path.read_text(), os.listdir(tmp_path)) == ("old", ["units.csv"])
    with pytest.raises(PermissionError, match="A file in this folder is open"):
        files.move(tmp_path, tmp_path.with_name("bin"))


@pytest.mark.parametrize(("on_windows", "code"), [(False, errno.EACCES), (True, errno.ENOSPC)])
def test_other_failures_are_reported_at_once(in_use, tmp_path, monkeypatch, on_windows, code):
    monkeypatch.setattr(files, "_ON_WINDOWS", on_windows)
    in_use(os, "replace", times=1, code=code)
    with pytest.raises(OSError, match=os.strerror(code)):
        files.write_text(tmp_path / "study.json", "new")


def test_removing_waits_too(windows, in_use, tmp_path):
    (folder := tmp_path / "study").mkdir()
    for name in "ab":
        (folder / name).touch()
    in_use(os, "unlink")
    files.remove(folder / "a")
    assert os.listdir(folder) == ["b"]
    in_use(os, "unlink")
    in_use(os, "rmdir", code=errno.ENOTEMPTY)
    files.remove_folder(folder)
    assert not folder.exists()


def test_a_recording_gets_its_note_and_its_length_while_its_header_is_open(windows, in_use, tmp_path):
    with WfdbWriter(tmp_path / "r", rate_hz=20_000, uv_per_count=1, zero_count=2048, bits=12, notes={}) as writer:
        writer.append(np.full(100, 2048, np.int16))
        in_use(Path, "open")
        writer.note("muscle", "biceps")
        in_use(os, "replace")
    lines = (tmp_path / "r.hea").read_text().splitlines()
    assert (lines[0], lines[-1]) == ("r 1 20000 100", "# muscle: biceps")


def moves_or_removes(call):
    name, owner = call.func.attr, ast.unparse(call.func.value)
    keywords = {keyword.arg for keyword in call.keywords}
    return (
        name in ("rename", "unlink", "rmdir", "rmtree")
        or f"{owner}.{name}" in ("os.replace", "os.remove", "shutil.move")
        or (name == "replace" and len(call.args) == 1 and not keywords)  # a text's takes two
        or (name in ("TemporaryDirectory", "mkdtemp") and "dir" in keywords)
    )


def test_only_one_module_moves_and_removes_files():
    package = Path(needlemg.__file__).parent
    found = {
        path.relative_to(package).as_posix()
        for path in package.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute) and moves_or_removes(node)
    }
    assert found == {"formats/files.py"}


def test_a_draft_folder_has_the_access_of_any_other_folder(tmp_path):
    """Python gives a folder of mode 0o700 an access list that Windows does not inherit."""
    (tmp_path / "plain").mkdir()
    with files.draft_folder(tmp_path, ".draft-") as draft:
        assert draft.stat().st_mode == (tmp_path / "plain").stat().st_mode
    assert os.listdir(tmp_path) == ["plain"]


@pytest.fixture
def icacls(windows, monkeypatch):
    """Gives the options of each call to `icacls`, which fails when it is given `failing`."""

    def icacls(failing=None):
        calls = []

        def run(command, *, check=False, **_):
            calls.append(" ".join(command[2:]))
            if check and failing in command:
                raise subprocess.CalledProcessError(5, command)

        monkeypatch.setattr(subprocess, "run", run)
        monkeypatch.setattr(windows_access, "_user_sid", lambda: SID)
        return calls

    return icacls


GRANT = f"/grant:r *{SID}:(OI)(CI)F /grant:r *S-1-5-18:(OI)(CI)F"


@pytest.mark.parametrize(
    ("failing", "expected"),
    [
        (None, [GRANT, "/inheritance:r"]),
        ("/grant:r", [GRANT]),
        ("/inheritance:r", [GRANT, "/inheritance:r", "/reset"]),
    ],
)
def test_inherited_access_goes_only_once_the_users_sid_has_its_own(icacls, tmp_path, caplog, failing, expected):
    calls = icacls(failing)
    for _ in range(2):  # a folder that exists is left as it is
        files.make_private_folder(tmp_path / "studies")
    assert calls == expected
    assert ("Other users may be able to read" in caplog.text) == bool(failing)


def test_a_folder_that_shuts_its_user_out_gets_its_inherited_access_back(icacls, in_use, tmp_path, caplog):
    calls = icacls()
    in_use(os, "listdir", times=1)
    files.make_private_folder(tmp_path / "studies")
    assert calls[-1] == "/reset"
    assert "Other users may be able to read" in caplog.text


def pressed(virtual_key, character="\0"):
    """A key's two INPUT_RECORDs: it goes down, and comes up."""
    return b"".join(struct.pack("<HxxiHHHHI", 1, down, 1, virtual_key, 72, ord(character), 0) for down in (1, 0))


def test_in_a_windows_console_arrows_and_function_keys_are_no_marks_but_an_accented_letter_is(monkeypatch):
    up, f1, mouse = pressed(0x26), pressed(0x70), struct.pack("<Hxx", 2) + b"A" * 16
    ended = threading.Event()

    def console_events(_):
        ended.set()
        return up + pressed(0x30, "à") + pressed(0x48, "H") + f1 + mouse + pressed(0x0D, "\r")

    with monkeypatch.context() as patch:
        patch.setattr(keys, "_console_events", console_events)
        patch.setattr(sys, "platform", "win32")
        typed = list(keys._keys(0, ended))
    assert typed == ["à", "H", "\r"]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such terminal")
def test_in_other_terminals_an_arrow_is_no_mark_and_hides_none():
    reading, writing = os.pipe()
    os.write(writing, "\x1b[Aa\x1b[1;5Cà\x1bOP\x1b[15~\x1b[[Ab\x1b".encode())
    os.close(writing)
    assert list(keys._keys(reading, threading.Event())) == ["a", "à", "b"]
    os.close(reading)


REDIRECTED = """
import sys
from needlemg import cli
from needlemg.cli import terminal
for stream in (sys.stdout, sys.stderr):
    stream.reconfigure(encoding="cp1252")
text = "\\u2191 5 \\u00b5V"
cli.run = lambda: (terminal.say(text), terminal.print_json([text]), terminal.warn([text])) and 0
cli.main()
"""


@pytest.mark.parametrize(("asked", "expected"), [("", "↑ 5 µV".encode()), ("cp1252", b"? 5 \xb5V")])
def test_redirected_output_is_utf_8_unless_the_user_chose_otherwise(asked, expected):
    environment = {**os.environ, "PYTHONIOENCODING": asked}
    done = subprocess.run([sys.executable, "-c", REDIRECTED], capture_output=True, env=environment, check=True)
    assert done.stdout.splitlines() == [expected, rb'["\u2191 5 \u00b5V"]']
    assert done.stderr.splitlines() == [b"Warning: " + expected]
