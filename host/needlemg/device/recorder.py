"""From a board to a WFDB record."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from needlemg.device.board import Board
from needlemg.device.frames import CODES
from needlemg.device.timeline import Block
from needlemg.errors import DeviceError
from needlemg.formats.wfdb.writer import WfdbWriter


@dataclass
class Tally:
    """What a recording holds so far."""

    samples: int = 0
    missing_samples: int = 0
    clipped_samples: int = 0
    interrupted: bool = False


def board_writer(board: Board, path: Path, notes: dict[str, str]) -> WfdbWriter:
    """A new record that holds the board's codes as they are."""
    scale = board.scale
    # The needle's core is wired to the positive input; a simulator replays whatever sign its file has.
    origin = {"simulated": "yes"} if board.simulated else {"polarity": "true"}
    about = {"board": board.machine, "serial": board.serial, "firmware": board.firmware}
    return WfdbWriter(
        path,
        rate_hz=scale.rate_hz,
        uv_per_count=scale.uv_per_count,
        zero_count=scale.zero_count,
        bits=12,
        notes={**about, "calibration": scale.calibration, "sampling": board.sampling, **origin, **notes},
    )


def record(
    board: Board,
    path: Path,
    seconds: float,
    notes: dict[str, str] | None = None,
    on_block: Callable[[Block, Tally], None] = lambda block, tally: None,
) -> Tally:
    """Record to PATH.hea and PATH.dat. Ctrl-C ends it early; after any failure the record still opens."""
    tally = Tally()
    with board_writer(board, path, notes or {}) as writer:
        try:
            for block in board.blocks(seconds):
                writer.append(block.codes)
                for index in block.presses:
                    writer.note("foot switch at sample", str(index))
                tally.samples += len(block.codes)
                tally.missing_samples += len(block.codes) * block.missing
                tally.clipped_samples += int(np.count_nonzero((block.codes == 0) | (block.codes == CODES - 1)))
                on_block(block, tally)
        except KeyboardInterrupt:
            tally.interrupted = True
        except OSError as error:
            cause = error if isinstance(error, DeviceError) else f"Cannot write {path}: {error.strerror}."
            kept = f"The first {writer.samples / board.scale.rate_hz:.2f} s are saved in {writer.header_path}"
            lost = f", with {tally.missing_samples} samples missing." if tally.missing_samples else "."
            raise DeviceError(f"{cause}\n{kept + lost if writer.samples else 'Nothing was saved.'}") from error
    return tally
