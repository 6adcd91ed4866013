"""`needlemg demo`: examines a synthetic muscle on a simulated board, and writes its report."""

import functools
import itertools
from pathlib import Path
from typing import Annotated

from typer import Option

from needlemg.cli import terminal
from needlemg.cli.diagnose import show

_SECONDS = 5


def command(
    pattern: Annotated[
        str, Option(metavar="normal|myopathic|neurogenic", help="The kind of synthetic muscle to examine.")
    ] = "myopathic",
    out: Annotated[Path, Option(metavar="DIR", help="The folder for report.html and the recordings.")] = Path(
        "needlemg-demo"
    ),
) -> None:
    """Examine a synthetic muscle on a simulated board, and write its report."""
    from needlemg.analysis.pipeline import analyze
    from needlemg.device.board import open_board
    from needlemg.device.recorder import Capture
    from needlemg.diagnosis.training import model_file
    from needlemg.examination.examination import Examination
    from needlemg.examination.muscle import examine
    from needlemg.examination.site import sites_of
    from needlemg.formats import files, read
    from needlemg.recording import STEP_NOTE, Step
    from needlemg.report.rendering import rendered
    from needlemg_sim import Simulator
    from needlemg_sim.interpreter import described
    from needlemg_sim.synthesis.patients import site_of

    folder = next(each for run in itertools.count(1) if not (each := out / f"{pattern}-{run}").exists())
    steps: dict[Step, tuple[str, int]] = {"rest": ("rest", 3), "slight": ("site", 8), "strong": ("strong", 1)}
    plan = [(step, site, f"{name}-{site + 1}") for step, (name, count) in steps.items() for site in range(count)]
    readers = []
    with terminal.progress_bar() as progress:
        for done, (step, site, name) in enumerate(plan):
            progress(f"Recording {name}", done, len(plan) + 1)
            emg = site_of(pattern, 1, site, step, _SECONDS)
            with (
                Simulator(emg, real_time=False) as simulator,
                open_board(simulator.port) as board,
                Capture(board, folder / name, {"polarity": "true", STEP_NOTE: step}) as capture,
            ):
                for block in board.blocks(_SECONDS):
                    capture.add(block)
            readers.append(functools.partial(read, folder / f"{name}.hea"))
        progress("Finding the motor units", len(plan), len(plan) + 1)
        sites = sites_of([analyze(reader()) for reader in readers], readers)
        examination = Examination([examine(sites, model_file.load(), "biceps brachii")], f"synthetic {pattern} muscle")
        files.write_bytes(out / "report.html", rendered(examination, ".html"))
    terminal.say(
        f"Recorded {len(plan)} needle sites of a synthetic {pattern} muscle through the firmware, in {folder}."
    )
    terminal.say(described())
    show(examination, out / "report.html")
