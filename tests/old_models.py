"""What the stored model files answer for synthetic muscles. Run with a release's needlemg, it writes its answers.

The units are measured at their true firings, so that a better sorter changes nothing here.
"""

import dataclasses
import itertools
import json
from pathlib import Path

import needlemg
from needlemg.analysis.one_channel import analyze_as_evidence, measure_units
from needlemg.analysis.preparation import prepare
from needlemg.diagnosis.training import model_file
from needlemg_sim import synthesize

STORED = Path(__file__).parent / "stored"
ANSWERS = STORED / "3" / "answers.json"
MUSCLES = {"few units": (0.1, 1), "slight": (0.1, 4), "moderate": (0.25, 2), "strong": (0.7, 1)}  # effort, sites


def analysis(pattern, effort, seed):
    emg = synthesize(pattern, seconds=3, effort=effort, units=4 if effort == 0.1 else None, seed=seed)
    signal, _ = prepare(emg.recording, "pursuit")
    trains = [unit.firings_s * signal.rate_hz for unit in emg.units[:6]]
    units = measure_units(signal, trains, "pursuit", "clinical")
    return dataclasses.replace(
        analyze_as_evidence(emg.recording, "pursuit", "clinical"), units=units, explained=0.8, decomposable=True
    )


def answers():
    found, models = {}, {version: model_file.load(STORED / version / "model.json") for version in "123"}
    for pattern, (case, (effort, sites)) in itertools.product(("normal", "myopathic", "neurogenic"), MUSCLES.items()):
        analyses = [analysis(pattern, effort, seed) for seed in range(sites)]
        for version, muscle in itertools.product(models, (None, "soleus")):
            result = needlemg.diagnose(analyses, models[version], muscle=muscle)
            measured = len(set((result.probabilities or {}).values()) - {0}) > 1
            found[f"format {version}, {pattern}, {case}, {muscle}"] = {
                "classes": sorted(result.consistent_with),
                "votes": result.votes,
                "stability": result.stability,
                "probabilities": [round(each, 3) for each in result.probabilities.values()] if measured else None,
            }
    return found


if __name__ == "__main__":
    lines = (f"{json.dumps(case)}: {json.dumps(answer)}" for case, answer in answers().items())
    ANSWERS.write_text("{\n" + ",\n".join(lines) + "\n}\n")
