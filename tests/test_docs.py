"""The manual's `python` and `sh` examples run, and its links lead somewhere."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pandas
import pytest

ROOT = Path(__file__).parents[1]
TUTORIAL = ROOT / "docs" / "tutorials" / "experiment.md"  # each of its examples goes on from the last
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def examples(language):
    return [
        pytest.param(code, id=f"{page.parent.name}-{page.stem}-{number}")
        for page in PAGES
        if page != TUTORIAL
        for number, code in enumerate(re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL))
    ]


@pytest.mark.parametrize("code", examples("python"))
def test_a_python_example_runs(code, tmp_path):
    run_python(code, tmp_path)


def run_python(code, tmp_path):
    (tmp_path / "test_example.py").write_text(code, "utf-8")
    command = [sys.executable, *(["-m", "pytest"] if "def test_" in code else []), "test_example.py"]
    done = subprocess.run(
        command, cwd=tmp_path, capture_output=True, text=True, env={**os.environ, "PYTEST_ADDOPTS": ""}
    )
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("code", examples("sh"))
def test_a_shell_example_runs(code, run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_commands(code, run)


def run_commands(code, run):
    for line in code.splitlines():
        program, *arguments = shlex.split(line)
        ran = run(*arguments)
        assert (program, ran.status) == ("needlemg", 0), ran.err


@pytest.mark.parametrize("with_r", [False, True])
def test_the_tutorial_goes_from_a_folder_to_its_table_and_figure(with_r, run, tmp_path, monkeypatch):
    if with_r and not shutil.which("Rscript"):
        pytest.skip("R is not installed")
    monkeypatch.chdir(tmp_path)
    for language, code in re.findall(r"```(\w+)\n(.*?)```", TUTORIAL.read_text("utf-8"), re.DOTALL):
        if language == "python":
            run_python(code, tmp_path)
        elif language == "sh":
            run_commands(code, run)
        elif language == "r" and with_r:
            subprocess.run(["Rscript", "-e", code], check=True)
    table = pandas.read_csv("table.csv")
    assert list(table.subject) == ["S01", "S02"]
    assert list(table.units) == [4, 4]
    # The simulated units are recruited at 10, 30, 50 and 70% of a peak that is 20% of each subject's MVC.
    assert list(table.recruited_percent_mvc) == pytest.approx([8, 8], abs=0.3)
    assert b"<svg" in Path("figure.svg").read_bytes()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_somewhere(page):
    for target, _, anchor in (
        link.partition("#") for link in re.findall(r"\]\((?!http)([^)]+)\)", page.read_text("utf-8"))
    ):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]
