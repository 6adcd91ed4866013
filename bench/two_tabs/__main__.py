"""Runs random walks of two tabs against a real bedside server, and checks that no typed text is lost or misfiled.

The walks are then repeated with each of three known faults put into the page, to show that they catch those faults.

Run `python -m bench.two_tabs [WALKS [STEPS]]`.
"""

import contextlib
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

from bench import bedside_rig
from bench.two_tabs import faults
from bench.two_tabs.ledger import LostTextError
from bench.two_tabs.walk import Walk


class ServerProcess:
    """A `needlemg serve` process with no board. `stop` kills the process, as a crash would."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.url = folder, "http://127.0.0.1:0/"
        self._running = contextlib.ExitStack()

    def start(self) -> None:
        address = self.url.removeprefix("http://").rstrip("/")
        self.url, process = self._running.enter_context(
            bedside_rig.server(str(self.folder / "no-board"), self.folder, address)
        )
        self._running.callback(process.kill)

    def stop(self) -> None:
        self._running.close()


def walked(chromium: Any, seed: int, steps: int, fault: str = "") -> Walk:
    with tempfile.TemporaryDirectory() as folder, bedside_rig.touch_context(chromium) as context:
        server = ServerProcess(Path(folder))
        server.start()
        try:
            if fault:
                faults.put_back(context, fault)
            walk = Walk(context, server, seed)
            walk.run(steps)
        finally:
            server.stop()
    return walk


def first_catch(chromium: Any, fault: str, walks: int, steps: int) -> str:
    for seed in range(walks):
        try:
            walked(chromium, seed, steps, fault)
        except LostTextError as error:
            return f"Caught in walk {seed + 1}, after {len(error.__notes__[0].splitlines())} steps: {error}"
    return "NOT CAUGHT"


def main(walks: int = 6, steps: int = 200) -> None:
    done, texts = Counter[str](), 0
    with bedside_rig.browser() as chromium:
        for seed in range(walks):
            walk = walked(chromium, seed, steps)
            done, texts = done + walk.done, texts + len(walk.ledger)
        print(f"{walks} walks of {steps} steps typed {texts} texts. None was misfiled, lost, or left out of a report.")
        print("; ".join(f"{name}: {count}" for name, count in done.most_common()), flush=True)
        for fault in faults.FAULTS:
            print(f"When {fault}:\n  {first_catch(chromium, fault, walks, steps)}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
