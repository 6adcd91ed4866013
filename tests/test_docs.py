"""The manual's `python` and `sh` examples run, its links lead somewhere, and its reference is current."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pandas
import pytest

import options_page

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
TUTORIALS = sorted((ROOT / "docs" / "tutorials").glob("*.md"))  # each of their examples goes on from the last
EXPERIMENT = ROOT / "docs" / "tutorials" / "experiment.md"


def examples(language):
    return [
        pytest.param(code, id=f"{page.parent.name}-{page.stem}-{number}")
        for page in PAGES
        if page not in TUTORIALS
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


def follow(tutorial, run, folder):
    """Run a tutorial's examples in order, and return how many there were. Its R runs only where R is installed."""
    runners = {"python": lambda code: run_python(code, folder), "sh": lambda code: run_commands(code, run)}
    if shutil.which("Rscript"):
        runners["r"] = lambda code: subprocess.run(["Rscript", "-e", code], check=True)
    blocks = re.findall(r"```(\w+)\n(.*?)```", tutorial.read_text("utf-8"), re.DOTALL)
    return len([runners[language](code) for language, code in blocks if language in runners])


# The bedside's tutorial is followed by touch, which tests/screens/test_whole_examination.py does.
@pytest.mark.parametrize(
    "tutorial", [each for each in TUTORIALS if each.stem not in ("experiment", "bedside")], ids=lambda page: page.stem
)
def test_a_tutorial_can_be_followed(tutorial, run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert follow(tutorial, run, tmp_path) > 0


def test_the_experiment_goes_from_a_folder_to_its_table_and_figure(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    follow(EXPERIMENT, run, tmp_path)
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


def test_the_page_of_options_is_current():
    assert options_page.PAGE.read_text("utf-8") == options_page.text(), "Run `make docs`."


def test_every_argument_and_option_has_help():
    commands = options_page.commands().items()
    assert [(name, each.name) for name, command in commands for each in command.params if not each.help] == []


def test_the_index_lists_every_page_and_the_command_line_every_command():
    docs = ROOT / "docs"
    linked = re.findall(r"\]\(([^)#]+)", (docs / "README.md").read_text("utf-8"))
    assert {page.relative_to(docs).as_posix() for page in docs.rglob("*.md")} - set(linked) == {"README.md"}
    listed = re.findall(r"\(options.md#(\w+)\)", (docs / "reference" / "commands.md").read_text("utf-8"))
    assert set(listed) == set(options_page.commands())


def test_every_page_that_the_help_a_message_or_a_comment_names_exists():
    kinds = (".py", ".js", ".toml", ".lib")
    folders = ("host", "sim", "firmware", "hardware", "bench")
    sources = [
        ROOT / "Makefile",
        *(path for name in folders for path in (ROOT / name).rglob("*") if path.suffix in kinds),
    ]
    named = {name for path in sources for name in re.findall(r"(?<![\w/])docs/[\w/-]+\.md", path.read_text("utf-8"))}
    assert named
    assert [name for name in named if not (ROOT / name).exists()] == []
