"""Measures the editor of firings on R00108.

The tables show how soon an edit appears, how smoothly the traces scroll, which planted errors the N key leads to, and
what the editor's searches find.

Run `python -m bench.editor`.
"""

import itertools
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from bench import bedside_rig, cases
from bench.bedside_rig import press
from bench.tables import data_folder, print_table
from needlemg import Analysis, InputError, Recording, analyze
from needlemg.analysis.editing import edits_file, review
from needlemg.analysis.editing.doubtful import CheckpointFinder
from needlemg.analysis.editing.edited_site import EditedSite
from needlemg.analysis.editing.edits_file import SITE
from needlemg.analysis.editing.firing_edits import FiringEdit, MakeUnit, ResolveOverlap, SearchAgain
from needlemg.analysis.editing.trains import near
from needlemg.analysis.firings_files import EDITS_ENDING
from needlemg.formats.writing import write
from needlemg.sorting.agreement import compare

Error = tuple[str, int, float]  # an error's kind, unit and time

ERRORS = ("missed",) * 6 + ("false",) * 6 + ("wrong unit",) * 4 + ("misplaced",) * 4
_MISPLACED_S = 0.0012
_LED_S = 0.005
_FOUND_S = 0.001
_EDITS = 40
_SCREEN = {"width": 1400, "height": 850}

_TIMED_EDIT = """(key) => new Promise(async (resolve) => {
  const began = performance.now(), before = document.querySelector("#editor-status").textContent;
  dispatchEvent(new KeyboardEvent("keydown", { key }));
  do await new Promise(requestAnimationFrame);
  while (document.querySelector("#editor-status").textContent === before || document.querySelector("[aria-busy]"));
  resolve(performance.now() - began);
})"""
_TIMED_SCROLL = """async () => {
  const traces = document.querySelector("#traces"), frames = [];
  let last = await new Promise(requestAnimationFrame);
  for (let frame = 0; frame < 240; frame++) {
    traces.dispatchEvent(new WheelEvent("wheel", { deltaX: 30, cancelable: true }));
    const now = await new Promise(requestAnimationFrame);
    frames.push(now - last);
    last = now;
  }
  return frames;
}"""


def spoilt(firings: cases.Firings, units: list[int], seed: int) -> tuple[cases.Firings, list[Error]]:
    """Plant the ERRORS in the trains of `units`, and return the new trains and the errors.

    Each error lies in a different twentieth of the recording.
    """
    random, firings, errors = np.random.default_rng(seed), dict(firings), []
    for slot, kind in enumerate(random.permutation(ERRORS).tolist()):
        unit, other = random.choice(units, 2, replace=False).tolist()
        time_s = (slot + random.uniform(0.3, 0.7)) * 10 / len(ERRORS)
        if kind != "false":
            at = int(np.abs(firings[unit] - time_s).argmin())
            time_s, firings[unit] = float(firings[unit][at]), np.delete(firings[unit], at)
        if kind != "missed":
            taker = other if kind == "wrong unit" else unit
            placed_s = time_s + _MISPLACED_S if kind == "misplaced" else time_s
            firings[taker] = np.union1d(firings[taker], [placed_s])
        errors.append((kind, unit, time_s))
    return firings, errors


def write_table(path: Path, firings: cases.Firings) -> None:
    path.write_text("unit,time_s\n" + "".join(f"{unit},{at}\n" for unit, own in firings.items() for at in own))


def mend(page: Any) -> list[float]:
    """Step through the doubtful places twice, resolving the superposition at each, and return the places' times."""
    places_s = []
    for _ in range(2):
        press(page, "Home")
        while "no doubtful place" not in (status := press(page, "n")):
            places_s.append(float(status.split()[0]))
            press(page, "o")
    return places_s


def mending_rows(page: Any, folder: Path, recording: Recording, truth: cases.Firings) -> Iterator[tuple[Any, ...]]:
    analysis = analyze(recording)
    counted = [unit.id for unit in analysis.units[: len(truth)]]

    def accuracy(firings: cases.Firings) -> str:
        return f"{compare(truth, {unit: firings[unit] for unit in counted}).accuracy:.3f}"

    write(folder / "r00108.wav", recording)
    for seed in range(3):
        with_errors, errors = spoilt(analysis.firings_s, counted, seed)
        write_table(folder / "spoilt.csv", with_errors)
        edits = folder / f"{seed}{EDITS_ENDING}"
        options = "--firings", str(folder / "spoilt.csv"), "--edits", str(edits)
        with bedside_rig.editor(folder / "r00108.wav", *options) as (url, _):
            page.goto(url)
            places_s = np.sort(mend(page))
        led = near(np.array([time_s for _, _, time_s in errors]), places_s, _LED_S).sum()
        mended = dict(edits_file.read(edits))
        yield seed, len(places_s), f"{led} of {len(errors)}", *map(accuracy, (analysis.firings_s, with_errors, mended))


def timing_rows(page: Any, folder: Path, recording: Recording) -> Iterator[tuple[str, ...]]:
    firings = analyze(recording).firings_s
    for copies in (1, 60):
        file, table = folder / f"{copies}.wav", folder / f"{copies}.csv"
        write(file, Recording(np.tile(recording.samples_uv, copies), recording.rate_hz))
        starts_s = recording.seconds * np.arange(copies)[:, None]
        write_table(table, {unit: (starts_s + own).ravel() for unit, own in firings.items()})
        with bedside_rig.editor(file, "--firings", str(table)) as (url, _):
            page.goto(url)
            press(page)
            edits_ms = []
            for _ in range(_EDITS // 2):
                press(page, "ArrowRight")
                edits_ms += [page.evaluate(_TIMED_EDIT, key) for key in ("d", "a")]
            frames_ms = page.evaluate(_TIMED_SCROLL)
        figures = (*np.percentile(edits_ms, [50, 95]), *np.percentile(frames_ms, [50, 95]))
        yield f"{copies * recording.seconds:.0f} s", *(f"{each:.0f} ms" for each in figures)


def edited(analysis: Analysis, recording: Recording, edit: FiringEdit) -> cases.Firings | None:
    """Return the trains after the edit, or None if it is refused."""
    try:
        done = review.completed(edit, EditedSite(analysis, (), (), lambda: recording))
    except InputError:
        return None
    return review.reviewed(analysis, (done,)).analysis.firings_s


def resolving_row(recording: Recording, truth: cases.Firings) -> tuple[Any, ...]:
    """Resolve each doubtful place in the sorter's result, and count how often that helps or harms.

    Each edit starts from the unedited result.
    """
    analysis = analyze(recording)
    finder = CheckpointFinder(EditedSite(analysis, (), (), lambda: recording).traces())
    counted = [unit.id for unit in analysis.units[: len(truth)]]

    def accuracy(firings: cases.Firings) -> float:
        return compare(truth, {unit: firings[unit] for unit in counted}).accuracy

    after_s, results = 0.0, []
    while place := finder.next(analysis.units, after_s, backward=False, only=None):
        after_s = place.key_s
        results.append(edited(analysis, recording, ResolveOverlap(site=SITE, at_s=place.time_s)))
    gains = np.array([accuracy(each) - accuracy(analysis.firings_s) for each in results if each])
    return len(results), results.count(None), np.sum(gains > 0), np.sum(gains < 0)


def searching_rows(recording: Recording, truth: cases.Firings) -> Iterator[tuple[Any, ...]]:
    """Remove a share of the annotated firings, search again, and yield how many are found.

    This is done with all the annotated units, and then with half of them.
    """
    for units, share in itertools.product((len(truth), len(truth) // 2), (0.1, 0.3, 0.6)):
        random, marks = np.random.default_rng(0), dict(list(truth.items())[:units])
        given = {unit: own[random.random(len(own)) >= share] for unit, own in marks.items()}
        found = edited(analyze(recording, firings=given), recording, SearchAgain(site=SITE)) or given
        gone = {unit: np.setdiff1d(own, given[unit]) for unit, own in marks.items()}
        again = sum(near(gone[unit], found[unit], _FOUND_S).sum() for unit in marks)
        false = sum((~near(found[unit], own, _FOUND_S)).sum() for unit, own in marks.items())
        yield units, f"{share:.0%}", f"{again} of {sum(map(len, gone.values()))}", false


def faint_rows(recording: Recording, truth: cases.Firings) -> Iterator[tuple[Any, ...]]:
    """Try to make a unit at firings of each unannotated unit that the sorter finds, and then at arbitrary times."""
    whole = analyze(recording)
    for unit in whole.units[len(truth) :]:
        others = analyze(recording, firings={k: own for k, own in whole.firings_s.items() if k != unit.id})
        results = [edited(others, recording, MakeUnit(site=SITE, at_s=at_s)) for at_s in unit.firings_s[2::4]]
        made = [{0: each[max(each)]} for each in results if each]
        least = min((compare({0: unit.firings_s}, each).accuracy for each in made), default=0)
        yield f"{unit.amplitude_uv:.0f} µV", f"{len(made)} of {len(results)}", f"{least:.2f}"
    results = [edited(whole, recording, MakeUnit(site=SITE, at_s=at_s)) for at_s in np.arange(0.3, 10, 0.4)]
    yield "None", f"{len(results) - results.count(None)} of {len(results)}", ""


def main() -> None:
    recording, truth = cases.r00108(data_folder(), "as recorded")
    print_table(("Stops as found", "Unchanged", "Better", "Worse"), [resolving_row(recording, truth)])
    print_table(("Units", "Firings removed", "Found again", "False"), searching_rows(recording, truth))
    print_table(("Faint unit", "Made", "Least agreement with the sorter"), faint_rows(recording, truth))
    with tempfile.TemporaryDirectory() as folder, bedside_rig.browser() as chromium:
        page = chromium.new_page(viewport=_SCREEN)
        headings = ("Recording", "An edit shows, median", "95th percentile", "A scroll's frame", "95th percentile")
        print_table(headings, timing_rows(page, Path(folder), recording))
        scores = ("Accuracy as found", "Spoilt", "Mended")
        print_table(
            ("Seed", "Stops", "Errors that it led to", *scores), mending_rows(page, Path(folder), recording, truth)
        )


if __name__ == "__main__":
    main()
