"""Pool the motor units from all of a muscle's recordings, and decide which count. A unit seen twice counts once."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage

from needlemg.measurement.units import ACCEPTED, MotorUnit
from needlemg.recording import STEP_NOTE, Floats

if TYPE_CHECKING:
    from needlemg.analysis.result import Analysis

FULL_STUDY_UNITS = 20  # Pattichis et al. 1995
MIN_UNITS = 10  # the fewest units for a finding; see "How many units" in docs/explanation/evaluation.md
TOO_STRONG = "effort too high"  # why a unit does not count

# Two potentials are from the same unit if their squared distance is less than this share of their energy. In N2001, 2
# of 88,000 pairs from different subjects are this close.
_SAME_UNIT = 0.08
_HALF_SAMPLES = 200


@dataclass(frozen=True)
class Entry:
    """One motor unit of a muscle, with its site and whether it counts toward the finding."""

    site: int  # the index of the site's analysis
    unit: MotorUnit
    excluded: str  # why it does not count; empty if it does


@dataclass(frozen=True, eq=False)
class _Shape:
    """The spectra and energies of a potential and of its slope. The slope tells apart units with the same outline."""

    spectra: NDArray[np.complex128]
    energies: Floats


def pool(analyses: Sequence["Analysis"]) -> list[Entry]:
    """Return an entry for every unit of every analysis, with the reason why any unit does not count."""
    entries = []
    shapes: list[tuple[int, MotorUnit, _Shape]] = []
    for site, analysis in enumerate(analyses):
        for unit in analysis.units:
            if not analysis.measurable:
                excluded = "sampling too coarse"
            elif unit.grade == ACCEPTED:
                excluded = ""
                shapes.append((site, unit, _shape(unit)))
            elif not analysis.decomposable or _strong_step(analysis):
                excluded = TOO_STRONG
            elif not (excluded := unit.flaw):
                shape = _shape(unit)
                for seen_at, seen, known in shapes:
                    if seen_at != site and _like_in_size(unit, seen) and _distance(shape, known) < _SAME_UNIT:
                        excluded = f"same as unit {seen.id} of {analyses[seen_at].name}"
                        break
                else:
                    shapes.append((site, unit, shape))
            entries.append(Entry(site, unit, excluded))
    return entries


def counted(entries: Sequence[Entry]) -> list[MotorUnit]:
    return [entry.unit for entry in entries if not entry.excluded]


def same_unit(unit: MotorUnit, other: MotorUnit) -> bool:
    """Say whether two units from different sites look like the same unit."""
    return _like_in_size(unit, other) and _distance(_shape(unit), _shape(other)) < _SAME_UNIT


def _like_in_size(unit: MotorUnit, other: MotorUnit) -> bool:
    return 0.7 < unit.amplitude_uv / max(other.amplitude_uv, 1) < 1.4


def _strong_step(analysis: "Analysis") -> bool:
    """Say whether the site was kept in the Strong step. Its units are the largest, and would look neurogenic."""
    return analysis.notes.get(STEP_NOTE) == "strong"


def _shape(unit: MotorUnit) -> _Shape:
    middle_uv = unit.waveform_uv[len(unit.waveform_uv) // 2 - _HALF_SAMPLES :][: 2 * _HALF_SAMPLES]
    both = np.stack([middle_uv, ndimage.gaussian_filter1d(middle_uv, 1.5, order=1)])
    return _Shape(fft.rfft(both, 512), (both**2).sum(axis=1))


def _distance(first: _Shape, second: _Shape) -> float:
    products = fft.irfft(first.spectra * second.spectra.conj()).max(axis=1)
    return float((2 - 2 * products / ((first.energies + second.energies) / 2 + 1e-12)).max())
