"""Measures how well every classifier diagnoses the Cyprus and the N2001 subjects, holding out one at a time.

Run `python -m bench.diagnosis`.
"""

import time
from typing import Any

from bench.tables import data_folder, print_table
from needlemg.diagnosis.training.cohort import load_cohort
from needlemg.diagnosis.training.evaluation import evaluate
from needlemg.diagnosis.training.table import read_table


def cells(model: dict[str, Any] | None) -> tuple[str, ...]:
    if model is None:
        return ("",) * 3
    by_seed, (low, high) = model["correct_by_seed"], model["interval"]
    correct = f"{model['correct']} ({min(by_seed)}–{max(by_seed)})"
    return correct, f"{100 * low:.0f}–{high:.0%}", f"{model['inconclusive']}, {model['patients_called_normal']}"


def main() -> None:
    began = time.perf_counter()
    cyprus = evaluate(load_cohort([read_table(data_folder() / "cyprus34/subjects.csv").rows]))["models"]
    taken_s = time.perf_counter() - began
    result = evaluate(load_cohort([read_table(data_folder() / "n2001/subjects.csv").rows]))
    headings = ("95% interval", "Inconclusive, missed")
    print_table(
        ("Model", "Cyprus, of 34", *headings, "N2001, of 15", *headings),
        ((name, *cells(cyprus.get(name)), *cells(model)) for name, model in result["models"].items()),
    )
    print_table(
        ("Units", "Subjects", "Correct", "Inconclusive", "Wrong"),
        (
            (units, row["subjects"], *(f"{row[each]:.1%}" for each in ("correct", "inconclusive", "wrong")))
            for units, row in result["units_a_subject"].items()
        ),
    )
    print(f"\nEvery model on the Cyprus subjects, five seeds: {taken_s:.0f} s.")
    for name in ("wisard-8", "wisard"):
        ratio = cyprus["backprop"]["training_s"] / cyprus[name]["training_s"]
        print(f"{name} trains {ratio:.0f} times as fast as backprop.")


if __name__ == "__main__":
    main()
