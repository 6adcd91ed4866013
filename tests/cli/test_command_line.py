"""The command line's contract, and the package that users install."""

import subprocess
import sys
from pathlib import Path

import pytest


def test_analyze_prints_the_promised_keys_and_nothing_else(run, record_path):
    result = run("analyze", record_path, "--json").json
    assert (result["format"], result["method"], result["warnings"]) == (1, "pursuit", [])
    assert (
        result["recording"].items()
        >= {"rate_hz": 20_000, "seconds": 4, "missing_samples": 0, "clipped_samples": 0}.items()
    )
    promised = "id firings_s firing_rate_hz duration_ms spike_duration_ms amplitude_uv area_uv_ms spike_area_uv_ms"
    assert set(result["units"][0]) >= {*promised.split(), "phases", "turns", "rise_time_ms"}
    assert set(run("diagnose", record_path, "--json").json) >= {
        "format",
        "finding",
        "reason",
        "unit_count",
        "features",
        "votes",
        "warnings",
    }
    assert "4 motor units" in run("analyze", record_path).out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("analyze absent.hea", "no file"),
        ("analyze .", "folder"),
        ("analyze empty.hea", "empty"),
        ("analyze lone.dat", "lone.hea"),
        ("analyze notes.docx", "not a format"),
        ("analyze {record} --method best", "sofm-lvq"),
        ("analyze {record} --polarity up", "inverted"),
        ("analyze {record} --unit furlong", "uV"),
        ("analyze {record} --rate fast", "--rate"),
        ("analyze", "FILE"),
        ("diagnose nothing", "no recordings"),
        ("diagnose {record} --report lone.dat", "not a report"),
        ("compare notes.docx notes.docx", ".eaf or .smr"),
        ("compare absent.eaf absent.eaf", "absent.eaf"),
        ("convert {record} out.xyz", ".edf"),
        ("batch absent --out out", "no folder"),
        ("sim", "--pattern"),
        ("sim {record} --listen 80", "HOST:PORT"),
        ("sim {record} --flip 2", "0 to 1"),
        ("serve --token short", "16"),
        ("demo --pattern odd", "myopathic"),
        ("dance", "dance"),
    ],
)
def test_bad_input_gets_one_clear_message_and_status_two(run, record_path, tmp_path, monkeypatch, arguments, words):
    monkeypatch.chdir(tmp_path)
    Path("empty.hea").touch()
    Path("nothing").mkdir()
    for name in ("lone.dat", "notes.docx"):
        Path(name).write_text("1234")
    assert run(*(word.format(record=record_path) for word in arguments.split())).failed(2, words)


def test_flashing_an_absent_board_is_a_device_failure(run):
    assert run("flash", "--port", "/dev/needlemg-absent").failed(1, "no port")


def test_help_imports_nothing_heavy():
    code = "import sys; from needlemg import cli; cli.run(['--help']); print(*sys.modules)"
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "diagnose" in printed
    assert not {"numpy", "scipy", "sklearn", "matplotlib", "fastapi"} & set(printed)
