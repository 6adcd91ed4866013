"""Measures how often activity at rest is named correctly, and the time and size of a muscle's report.

The discharges come from two independent generators. Healthy muscles at effort are used to count false alarms.

Run `python -m bench.rest`.
"""

import functools
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import joblib
import numpy as np

from bench.drawn_discharges import drawn
from bench.tables import data_folder, print_table
from needlemg import Recording, analyze, read
from needlemg.diagnosis.training import model_file
from needlemg.examination.examination import Examination
from needlemg.examination.muscle import examine
from needlemg.examination.site import sites_of
from needlemg.measurement.spontaneous.kinds import KINDS
from needlemg_sim import synthesize_rest

SEEDS = range(5000, 5100)  # none was used to choose a rule or a threshold
ARTEFACTS = ("mains_spikes", "heartbeat", "needle_movement")
_SECONDS = 10

Generator = Callable[[str, float, float, float, int], Recording]


def from_fibres(kind: str, seconds: float, amplitude_uv: float, noise_uv: float, seed: int) -> Recording:
    return synthesize_rest(kind, seconds=seconds, amplitude_uv=amplitude_uv, noise_uv=noise_uv, seed=seed).recording


def named_rightly(generator: Generator, kind: str, seed: int, seconds: float = _SECONDS) -> bool:
    """Generate one kind of activity, and say whether the analysis finds that kind and no other.

    The amplitude is random, and about half of the amplitudes are under 170 µV.
    """
    random = np.random.default_rng([seed, 1])
    amplitude_uv, noise_uv = 50 * 12 ** random.random(), random.uniform(1.5, 7)
    rest = analyze(generator(kind, seconds, amplitude_uv, noise_uv, seed), rest=True).rest
    assert rest
    found = {each.kind for each in rest.discharges}
    return found == ({kind} if kind in KINDS else set()) and rest.relaxed == (kind != "voluntary")


def _share(generator: Generator, kind: str, seconds: float) -> str:
    right = joblib.Parallel(-1)(joblib.delayed(named_rightly)(generator, kind, seed, seconds) for seed in SEEDS)
    return f"{np.mean(right):.0%}"


def _as_if_at_rest(header: Path) -> tuple[bool, bool, bool]:
    rest = analyze(read(header), rest=True).rest
    assert rest
    kinds = {each.kind for each in rest.discharges}
    return bool(kinds & {"fibrillation", "positive_sharp_wave"}), bool(kinds), not rest.relaxed


def _controls() -> Iterator[tuple[object, ...]]:
    for name, pattern in (("Slight effort", "n2001/C*/*.hea"), ("Moderate effort", "n2001/moderate/*C*.hea")):
        found = joblib.Parallel(-1)(map(joblib.delayed(_as_if_at_rest), sorted(data_folder().glob(pattern))))
        yield name, len(found), *np.sum(found, axis=0)


def _reports() -> Iterator[tuple[object, ...]]:
    model = model_file.load()
    for subject in ("C01", "M03", "A03"):
        readers = [functools.partial(read, each) for each in sorted((data_folder() / "n2001" / subject).glob("*.hea"))]
        analyses = [analyze(reader()) for reader in readers]
        began = time.perf_counter()
        from needlemg.report.rendering import rendered  # the first report pays for the import

        page = rendered(Examination([examine(sites_of(analyses, readers), model, None)]), ".html")
        yield subject, len(readers), f"{time.perf_counter() - began:.1f} s", f"{len(page) / 1e6:.2f} MB"


def main() -> None:
    print_table(("Muscle", "Sites", "Report", "Size"), _reports())
    print_table(("N2001 controls", "Recordings", "Fibrillation or sharp wave", "Any kind", "Not relaxed"), _controls())
    rows = [
        (
            kind,
            _share(from_fibres, kind, 10),
            _share(from_fibres, kind, 5),
            "" if kind in ARTEFACTS else _share(drawn, kind, 10),
        )
        for kind in (*KINDS, "voluntary", *ARTEFACTS)
    ]
    print_table(("Kind", "Fibre model, 10 s", "Fibre model, 5 s", "Formulas, 10 s"), rows)


if __name__ == "__main__":
    main()
