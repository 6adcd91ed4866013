"""Measures the bedside screen's delay, frame rate, lost samples and memory over a long examination.

The screen runs in Chromium, against a simulated board in real time. A site is kept every 20 s. To strain the server, a
second connection never reads its data, and half way through the page itself is blocked for 3 s.

Run `python -m bench.bedside [MINUTES]`. The default is 30 minutes.
"""

import socket
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from bench import bedside_rig
from bench.processes import processor_ticks, resident_mb
from bench.tables import data_folder, print_table
from needlemg import read
from needlemg_sim import Simulator

_EPOCH_EVERY_S = 20
_EPOCHS_A_STUDY = 8
_ORIGIN_S = time.time() - time.monotonic()
# This script runs in the page. It notes when the frame that shows each block has been drawn, by the same clock as
# `now`. It also notes the time from a press of the space bar until the new units have been drawn. A frame counts only
# if it shows new samples.
_PROBE = """
window.probe = { waiting: [], drawn: [], lost: 0, skipped: 0, next: null };
const origin_ms = Date.now() - performance.now(), Socket = WebSocket;
window.WebSocket = function (url) {
  const socket = new Socket(url);
  socket.addEventListener("message", ({ data }) => {
    if (typeof data === "string") return;
    const first = new Float64Array(data, 0, 1)[0], samples = new Float32Array(data, 8);
    probe.waiting.push(first);
    probe.lost += samples.filter(Number.isNaN).length;
    probe.skipped += first - (probe.next ?? first);
    probe.next = first + samples.length;
  });
  return socket;
};
(function frame() {
  const shown = probe.waiting.splice(0);
  setTimeout(() => shown.length && probe.drawn.push([shown[0], (origin_ms + performance.now()) / 1000]));
  requestAnimationFrame(frame);
})();
window.expectUnits = (caption) => {
  let pressed;
  addEventListener("keydown", (event) => (pressed = event.timeStamp), { once: true });
  window.keeping = new Promise((resolve) => {
    const latest = document.getElementById("latest");
    new MutationObserver((_, observer) => {
      if (!latest.textContent.startsWith(caption)) return;
      observer.disconnect();
      requestAnimationFrame(() => setTimeout(() => resolve((performance.now() - pressed) / 1000)));
    }).observe(latest, { childList: true });
  });
};
"""


def now() -> float:
    """Return the time of day in seconds, unaffected by any setting of the system's clock during the run."""
    return _ORIGIN_S + time.monotonic()


def note_a_start(started: list[float], from_host: bytes) -> None:
    """Note when a start command passes, which is just before sample 0 is taken."""
    if b" start " in from_host:
        started.append(now())


def stalled_window(url: str) -> socket.socket:
    """Open a connection to the live stream that never reads, like that of a frozen browser window."""
    host = url.removeprefix("http://").rstrip("/")
    window = socket.create_connection(("127.0.0.1", int(host.rpartition(":")[2])))
    upgrade = "Upgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Version: 13\r\n"
    window.sendall(f"GET /live HTTP/1.1\r\nHost: {host}\r\n{upgrade}Sec-WebSocket-Key: {'A' * 22}==\r\n\r\n".encode())
    return window


def main(minutes: float) -> None:
    recordings = [read(header) for header in sorted((data_folder() / "n2001/M06").glob("*.hea"))]
    delays_s, keeping_s, memory, frame_rates = [], [], [], []
    ticks = processor_ticks()
    started: list[float] = []
    simulator = Simulator(recordings, on_received=lambda data: note_a_start(started, data))
    with simulator, tempfile.TemporaryDirectory() as studies:
        with bedside_rig.server(simulator.port, Path(studies)) as (url, server), bedside_rig.touch_screen() as page:
            page.add_init_script(_PROBE)
            page.goto(f"{url}#examine")
            page.wait_for_selector("#waiting", state="hidden")
            devtools = page.context.new_cdp_session(page)
            turns = round(minutes * 60 / _EPOCH_EVERY_S)
            for turn in range(turns):
                if turn % _EPOCHS_A_STUDY == 0:
                    page.request.post(f"{url}api/studies", data={"subject": "B", "muscle": "biceps", "side": "left"})
                with stalled_window(url):
                    if turn == turns // 2:
                        page.evaluate("for (const end = Date.now() + 3000; Date.now() < end; );")
                        page.wait_for_timeout(1000)
                    page.evaluate("probe.drawn = []")
                    began = now()
                    page.wait_for_timeout(1000 * (_EPOCH_EVERY_S - 2))
                    page.evaluate("caption => expectUnits(caption)", f"Site {turn % _EPOCHS_A_STUDY + 1}:")
                    page.keyboard.press("Space")
                    keeping_s.append(page.evaluate("keeping"))
                    page.wait_for_timeout(1500)
                probe = page.evaluate("probe")
                frame_rates.append(len(probe["drawn"]) / (now() - began))
                delays_s += [at_s - started[-1] - first / 20_000 for first, at_s in probe["drawn"]]
                devtools.send("HeapProfiler.collectGarbage")
                memory.append((resident_mb(server.pid), devtools.send("Runtime.getHeapUsage")["usedSize"] / 2**20))
        kept_lost = sum(np.isnan(read(header).samples_uv).sum() for header in Path(studies).glob("*/*.hea"))
    stolen, total = np.subtract(processor_ticks(), ticks)
    thirds = np.array([np.mean(part, axis=0) for part in np.array_split(memory, 3)])
    rows = (
        (
            "Sample to screen, median and 95th percentile",
            "{:.0f}, {:.0f} ms".format(*1000 * np.quantile(delays_s, [0.5, 0.95])),
        ),
        ("Frames a second, mean and worst 20 s", f"{np.mean(frame_rates):.0f}, {min(frame_rates):.0f}"),
        (
            "From Keep to its units: median, 95th percentile, longest",
            "{:.2f}, {:.2f}, {:.2f} s".format(*np.quantile(keeping_s, [0.5, 0.95, 1])),
        ),
        ("Samples lost: in the stream, in kept sites", f"{probe['lost']}, {kept_lost}"),
        ("Samples that the page missed; restarts of the stream", f"{probe['skipped']}; {len(started) - 1}"),
        ("Server's memory, by thirds of the run", "{:.0f}, {:.0f}, {:.0f} MB".format(*thirds[:, 0])),
        ("Page's heap, by thirds of the run", "{:.1f}, {:.1f}, {:.1f} MB".format(*thirds[:, 1])),
        ("Processor time withheld by the virtual machine's host", f"{stolen / total:.0%}"),
    )
    print_table((f"{minutes:g} minutes, {turns} sites", "Measured"), rows)


if __name__ == "__main__":
    main(float(sys.argv[1]) if len(sys.argv) > 1 else 30)
