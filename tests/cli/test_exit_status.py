"""Only Ctrl-C, or output that nobody reads, ends a command without a message."""

import errno
import os
import subprocess
import sys

import pytest

from needlemg import formats


def raising(error):
    def read(*_, **__):
        raise error

    return read


@pytest.mark.parametrize(
    ("error", "words"),
    [(EOFError("Ran out of input"), "Ran out of input"), (BrokenPipeError(errno.EPIPE, "Broken pipe"), "Broken pipe")],
)
def test_an_error_that_the_parser_would_swallow_is_reported(run, monkeypatch, error, words):
    monkeypatch.setattr(formats, "read", raising(error))
    assert run("convert", "in.hea", "out.hea").failed(1, words)


def test_ctrl_c_ends_a_command_quietly(run, monkeypatch):
    monkeypatch.setattr(formats, "read", raising(KeyboardInterrupt()))
    ran = run("convert", "in.hea", "out.hea")
    assert (ran.status, ran.err.strip()) == (130, "")


def test_output_that_nobody_reads_ends_a_command_quietly(record_path, tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "needlemg", "convert", record_path, tmp_path / "out.hea"]
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE, text=True)
    os.close(writing)
    assert (done.returncode, done.stderr) == (1, "")
