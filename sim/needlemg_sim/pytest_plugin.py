"""pytest fixtures: a simulated board for the tests of any project that has needlemg installed."""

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
    """Starts simulated boards, flat out by default, and stops them after the test.

    Call it with a Recording, a file, or nothing for synthetic normal EMG; keywords go to `Simulator`.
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
    """An open board that replays synthetic normal EMG."""
    from needlemg import open_board

    with open_board(needlemg_simulator().port) as board:
        yield board
