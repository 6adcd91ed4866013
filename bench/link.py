"""Measures the link from the board to the host: lost and wrong samples, memory, and the speed of decoding.

An hour of signal passes through the firmware as fast as possible, with and without faults in the link.

Run `python -m bench.link`.
"""

import socket
import time

import numpy as np

from bench.processes import resident_mb
from bench.tables import print_table
from needlemg import Recording, open_board
from needlemg.device.frames import FrameDecoder, encode_command
from needlemg.device.timeline import Scale, Timeline
from needlemg_sim import Faults, Simulator

HOUR_S = 3600
CODES = np.random.default_rng(0).integers(4096, size=200_003)
SOURCE = Recording((CODES - 2048) * 5000 / 4096, 20_000)
FAULTS = Faults(
    flip=1e-5, drop=1e-5, insert=1e-5, stalls=tuple((at_s, 0.4 + at_s / 1000) for at_s in range(60, HOUR_S, 240))
)


def hour(name: str, faults: Faults) -> tuple[object, ...]:
    samples = lost = wrong = 0
    early = None
    with Simulator(SOURCE, real_time=False, faults=faults) as simulator, open_board(simulator.port) as board:
        for block in board.blocks(HOUR_S):
            expected = CODES.take(block.first_index + np.arange(len(block.codes)), mode="wrap")
            samples += len(block.codes)
            lost += len(block.codes) if block.missing else 0
            wrong += 0 if block.missing else int((block.codes != expected).sum())
            if early is None and samples > 300 * 20_000:
                early = resident_mb(), resident_mb(simulator.pid)
        late = resident_mb(), resident_mb(simulator.pid)
    memory = [f"{before:.0f}, {after:.0f} MB" for before, after in zip(early or (), late, strict=True)]
    return name, f"{samples:,}", f"{lost:,}", wrong, *memory


def decoding_speed() -> float:
    """Return the speed of decoding bytes into µV, in reads of 4 KiB, as a multiple of real time."""
    with Simulator(SOURCE, real_time=False) as simulator:
        port = int(simulator.port.rpartition(":")[2])
        with socket.create_connection(("127.0.0.1", port)) as link, link.makefile("rb") as stream:
            link.sendall(encode_command(1, "start"))
            chunks = [stream.read(4096) for _ in range(1000)]
    decoder, timeline = FrameDecoder(), Timeline(1, Scale(20_000, 2500, 1.22, 2048, "nominal"))
    began = time.perf_counter()
    samples = sum(len(block.samples_uv) for chunk in chunks for block in timeline.place(decoder.feed(chunk)))
    return samples / 20_000 / (time.perf_counter() - began)


def main() -> None:
    headings = ("One hour", "Samples", "Lost", "Wrong", "Host at 5, 60 min", "Board at 5, 60 min")
    print_table(headings, (hour(*each) for each in (("Clean link", Faults()), ("With faults", FAULTS))))
    print(f"\nDecoding runs at {decoding_speed():.0f} times real time.")


if __name__ == "__main__":
    main()
