"""A server answers from the moment that it gives its address. tests/installed has a real first run."""

import contextlib
import json
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, wait

import httpx2
import pytest

TOKEN = "sixteen-letters-or-more"
# It prepares until a line comes on its input, and fails if that line says so.
SERVER = f"""
import socket, sys
from starlette.applications import Starlette
from starlette.responses import HTMLResponse
from starlette.routing import Route
from needlemg.screens.shared.running import run
from needlemg.cli.terminal import stop_on_termination

def prepare():
    if input() == "fail":
        raise ValueError("the reason")
    return Starlette(routes=[Route("/{{any:path}}", lambda _: HTMLResponse("<p id=ready>ready</p>"))])

stop_on_termination()
listener = socket.create_server(("127.0.0.1", 0))
print(listener.getsockname()[1], flush=True)
run(prepare, listener, "127.0.0.1", "{TOKEN}")
"""


class Server:
    def __init__(self, process):
        self.process, self.url = process, f"http://127.0.0.1:{process.stdout.readline().strip()}/"

    def get(self, path="", **headers):
        headers = {"authorization": f"Bearer {TOKEN}", **headers}
        return httpx2.get(self.url + path, headers=headers, timeout=60, trust_env=False)

    def tell(self, line):
        print(line, file=self.process.stdin, flush=True)

    @contextlib.contextmanager
    def waiting_request(self):
        assert "is preparing" in self.get().text
        with ThreadPoolExecutor() as pool:
            request = pool.submit(self.get, "api/state")
            assert not wait([request], 0.5).done
            yield request


@pytest.fixture
def server():
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-c", SERVER], text=True, **pipes) as process:
        yield Server(process)
        process.kill()


def test_a_request_waits_and_is_then_served(server):
    with server.waiting_request() as request:
        server.tell("go on")
    assert "ready" in request.result().text
    assert "ready" in server.get().text


def test_the_guard_holds_meanwhile(server):
    for path in ("", "shared/preparing.js", "api/state"):
        assert server.get(path, authorization="Bearer wrong").status_code == 401
        assert server.get(path, host="another.example").status_code == 403


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_it_can_be_stopped_meanwhile(server, stop):
    with server.waiting_request() as request:
        server.process.send_signal(stop)
    assert request.result().status_code == 503
    assert (server.process.wait(30), server.process.stderr.read()) == (0, "")


def test_a_failure_to_prepare_stops_the_server_and_is_raised(server):
    with server.waiting_request() as request:
        server.tell("fail")
    assert request.result().status_code == 503
    assert server.process.wait(30) == 1
    assert server.process.stderr.read().endswith("ValueError: the reason\n")


@pytest.mark.browser
def test_the_page_says_so_and_goes_on_by_itself(server, page):
    page.goto(f"{server.url}?token={TOKEN}")
    assert page.inner_text("main:visible h1") == "needlemg is preparing"
    server.tell("go on")
    page.wait_for_selector("#ready")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("serve --model absent.json", "absent.json"),
        ("serve --model damaged.json", "checksum"),
        ("serve --reference absent.csv", "absent.csv"),
        ("scope --port sim:absent.hea", "absent.hea"),
        ("view absent.hea", "absent.hea"),
        ("view {record} --firings absent.eaf", "absent.eaf"),
        ("view {record} --edits notes.txt", ".edits.jsonl"),
    ],
)
def test_bad_input_is_refused_before_the_address(run, record_path, tmp_path, monkeypatch, arguments, words):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "damaged.json").write_text(
        json.dumps({"kind": "needlemg model", "format": 4, "sha256": "", "model": 1})
    )
    ran = run(*(word.format(record=record_path) for word in arguments.split()), "--listen", "127.0.0.1:0")
    assert ran.failed(2, words)
    assert not ran.out
