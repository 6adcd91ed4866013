"""Provides pytest fixtures, which give a simulated board to the tests of any project that has needlemg installed."""

import contextlib
import os
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from needlemg import Recording
    from needlemg.device.board import Board
    from needlemg_sim import Simulator


@pytest.fixture
def needlemg_simulator() -> Iterator[Callable[..., "Simulator"]]:
    """Give a function that starts simulated boards, and stop the boards after the test.

    Call the function with a Recording, a file, or nothing for synthetic normal EMG. Keywords go to `Simulator`. By
    default, a board runs as fast as the host reads.
    """
    from needlemg import read
    from needlemg_sim import Simulator, synthesize

    with contextlib.ExitStack() as running:

        def start(source: "Recording | str | os.PathLike[str] | None" = None, **options: Any) -> "Simulator":
            recording = read(source) if isinstance(source, str | os.PathLike) else source or synthesize().recording
            return running.enter_context(Simulator(recording, **{"real_time": False, **options}))

        yield start


@pytest.fixture
def needlemg_board(needlemg_simulator: Callable[..., "Simulator"]) -> Iterator["Board"]:
    """Give an open board that replays synthetic normal EMG."""
    from needlemg import open_board

    with open_board(needlemg_simulator().port) as board:
        yield board
