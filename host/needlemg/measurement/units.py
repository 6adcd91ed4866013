"""Describes a motor unit: its firings, its averaged potential, and how far they can be trusted."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from needlemg.conditioning import Signal
from needlemg.conditioning.windows import cut, median, robust_deviation
from needlemg.measurement import cursors, firing, jitter, short_intervals
from needlemg.measurement.accuracy import estimated_accuracy
from needlemg.measurement.averaging import Average
from needlemg.measurement.clinical_duration import hides_the_tails
from needlemg.measurement.distance import Steepness
from needlemg.measurement.in_contraction import UnitInContraction
from needlemg.measurement.instability import instability
from needlemg.measurement.parameters import Parameters, measure
from needlemg.measurement.sudden_change import unless_changed
from needlemg.recording import SAMPLES_PER_MS, Floats

MIN_AMPLITUDE_UV = 50  # the selection rules of Pattichis et al. 1995
DURATION_LIMITS_MS = (1, 40)
CLIPPED, DISTANT = "clipped", "distant"
REJECTED = "rejected"  # the flaw of a unit that an examiner has said does not count
ACCEPTED = "accepted"  # the quality of a unit that an examiner has said counts

_BRIEF_MS = 5
_MAX_SIMPLE_PHASES, _MAX_SIMPLE_TURNS = 4, 5
_SPIKE_HALF = 50  # jiggle and shape are judged over 5 ms
_SMOOTHING = cursors.smoothed(np.eye(2 * _SPIKE_HALF))  # `cursors.smoothed` as a matrix, which is faster
_FLANK_FROM = 12 * SAMPLES_PER_MS  # noise is measured in windows of 5 ms that begin over this far from the spike
_FLANK_STEP = 6 * SAMPLES_PER_MS
_HISS_SAMPLES = 10  # a mean over 0.5 ms keeps a third of white noise
_MIN_FIRINGS = 5  # with fewer firings, the average is too uncertain to measure
# Each pair is the worst value for a quality of "good", and the worst for "fair".
_SHAPE_CONSISTENCY = (0.9, 0.65)
_REFRACTORY_VIOLATIONS = (0.02, 0.1)
_SIGNAL_TO_NOISE = (15.0, 6.0)
_MAX_AVERAGE_NOISE_UV = 4  # more noise than this hides where a small potential begins and ends
_MAX_AVERAGE_NOISE_SHARE = 0.015  # a large potential can bear noise of this share of its amplitude
_MIN_NOISE_UV = 0.1  # a floor, so that a signal with no noise still has a ratio of signal to noise
_MAX_CLIPPED_SHARE = 0.3  # with more firings clipped a unit is poor; the trimmed mean drops about a fifth at each end
_NEAR_RISE_MS = 1.0  # tissue slows the edge of a distant unit, and takes away its amplitude and turns


@dataclass(frozen=True, eq=False, repr=False)
class MotorUnit(Parameters):
    """One motor unit, with its firing times, its averaged potential, that potential's measurements and its quality."""

    id: int
    firings_s: Floats
    waveform_uv: Floats  # at 20 kHz, with its true sign and the firing's instant in the middle
    cursors: tuple[int, int]  # onset and end, as positions in waveform_uv
    firing_rate_hz: float
    interval_cv: float
    jiggle: float
    shape_consistency: float  # the share of a typical firing's spike that the average accounts for
    refractory_violations: float  # the share of intervals that are too short for one unit, not counting its doublets
    signal_to_noise: float  # amplitude over the RMS of what surrounds a firing
    grade: str  # the quality: "good", "fair" or "poor"; a poor unit does not count toward a finding
    flaw: str  # why it is poor
    average_error_uv: float = 0.0  # the standard error of `waveform_uv`; 0 in studies that did not store it
    cursors_by_examiner: bool = False
    distant: bool = False  # found, and too far from the needle to count
    clinical_counts: bool = False  # whether phases and turns are counted as a clinic does, or as the papers do
    estimated_accuracy: float | None = None  # the accuracy of its train; None where that cannot be judged
    instability: float | None = None  # the potential's change between firings; None where that cannot be judged
    pairs: tuple[jitter.FibrePair, ...] = ()
    # From here to `derecruitment_percent_mvc`: its `Thresholds` in one contraction.
    recruitment_force: float | None = None
    derecruitment_force: float | None = None
    recruitment_rate_hz: float | None = None
    derecruitment_rate_hz: float | None = None
    force_note: str = ""
    recruitment_percent_mvc: float | None = None  # the fields from here on are worked out afresh, and never stored
    derecruitment_percent_mvc: float | None = None
    threshold_contraction: int | None = None  # the contraction that its thresholds come from, counted from 1
    contractions: tuple[UnitInContraction, ...] = ()  # an entry for every contraction of its recording
    # The fields from here on are for recordings with several channels. This is the channel on which the unit is
    # largest, and was measured.
    channel: str | None = None
    amplitudes_uv: Mapping[str, float] = field(default_factory=dict)  # its amplitude on every channel
    # Its average on every channel, aligned in time with `waveform_uv`.
    waveforms_uv: Mapping[str, Floats] = field(default_factory=dict)
    channel_ids: Mapping[str, int] = field(default_factory=dict)  # its number on each channel on which it was found

    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def __repr__(self) -> str:
        size = f"{self.amplitude_uv:.0f} µV, {self.duration_ms:.1f} ms"
        return (
            f"<Unit {self.id}: {len(self.firings_s)} firings at {self.firing_rate_hz:.1f} Hz, {size}, {self.quality}>"
        )

    @property
    def quality(self) -> str:
        return f"{self.grade}: {self.flaw}" if self.flaw else self.grade

    @property
    def rejected(self) -> bool:
        return self.flaw == REJECTED

    @property
    def duration_uncertain(self) -> bool | None:
        """Whether the baseline's noise hides where the potential begins and ends.

        The value is None unless the clinical rule placed the cursors, on an average whose standard error is known.
        """
        if not self.clinical_counts or self.cursors_by_examiner or not self.average_error_uv:
            return None
        return hides_the_tails(self.waveform_uv, self.average_error_uv)

    @property
    def plain_interval_cv(self) -> float | None:
        """The variation of all its intervals up to 500 ms. Unlike `interval_cv`, it takes every firing as verified."""
        return firing.plain_interval_cv(self.firings_s)

    @property
    def papers_phases(self) -> int:
        return measure(self.waveform_uv, *self.cursors).phases

    @property
    def papers_turns(self) -> int:
        return measure(self.waveform_uv, *self.cursors).turns

    @property
    def polyphasic(self) -> bool:
        return self.phases > _MAX_SIMPLE_PHASES

    @property
    def simple(self) -> bool:
        """Whether the potential is neither polyphasic nor serrated.

        Simple units' duration shows a myopathy best (Buchthal).
        """
        return not self.polyphasic and self.turns <= _MAX_SIMPLE_TURNS

    def with_cursors(self, onset: int, end: int, *, by_examiner: bool = True) -> "MotorUnit":
        """Return the unit measured again between these cursors, which are positions in `waveform_uv`."""
        parameters = vars(measure(self.waveform_uv, onset, end, clinical=self.clinical_counts))
        return dataclasses.replace(self, cursors=(onset, end), cursors_by_examiner=by_examiner, **parameters)

    def judged_as(self, earlier: "MotorUnit") -> "MotorUnit":
        """Return the unit with the verdict and the cursors that an examiner gave it before it was measured again."""
        unit = self.with_cursors(*earlier.cursors) if earlier.cursors_by_examiner else self
        judged = earlier.rejected or earlier.grade == ACCEPTED
        return dataclasses.replace(unit, grade=earlier.grade, flaw=earlier.flaw) if judged else unit

    def by_rule(self, duration_rule: str, published: bool) -> "MotorUnit":
        """Return the unit measured again from its average by a duration rule.

        Its quality is kept, and so are any cursors that an examiner placed.
        """
        counted = dataclasses.replace(self, clinical_counts=duration_rule == cursors.CLINICAL)
        if self.cursors_by_examiner:
            return counted.with_cursors(*self.cursors)
        placed = cursors.place(duration_rule, self.waveform_uv, None if published else self.average_error_uv)
        return counted.with_cursors(*placed, by_examiner=False)


def describe(
    number: int, train: Floats, average: Average, signal: Signal, duration_rule: str, steepness: Steepness
) -> MotorUnit:
    """Measure a unit from its train and its average, and judge its quality. `train` is in samples of `signal`."""
    noise = _noise(average)
    error_uv = noise.whole_uv / len(average.sweeps_uv) ** 0.5
    onset, end = cursors.place(duration_rule, average.waveform_uv, None if average.published else error_uv)
    parameters = measure(average.waveform_uv, onset, end, clinical=duration_rule == cursors.CLINICAL)
    firings_s = train / signal.rate_hz
    rate_hz, interval_cv = firing.rate(firings_s)
    intervals = short_intervals.examine(signal.samples_uv, firings_s)
    violations = firing.refractory_violations(intervals.without_doublets_s)
    consistency, jiggle = _scatter(average, noise)
    noise_uv = max(noise.near_uv, _MIN_NOISE_UV)
    signal_to_noise = parameters.amplitude_uv / noise_uv
    around = cut(signal.clipped, train.astype(np.int64) - 2 * _SPIKE_HALF, 4 * _SPIKE_HALF)
    inconsistent = consistency < _SHAPE_CONSISTENCY[1]
    faint = signal_to_noise < _SIGNAL_TO_NOISE[1]
    distant = not average.published and steepness.is_distant(buried=inconsistent or faint)
    too_regular = firing.like_a_fibrillation(firings_s)
    flaws = {
        "brief and regular, like a fibrillation": too_regular and parameters.duration_ms < _BRIEF_MS,
        "regular, like a fibrillation": too_regular,
        DISTANT: distant,
        CLIPPED: around.any(axis=1).mean() > _MAX_CLIPPED_SHARE,
        "too few firings": len(train) < _MIN_FIRINGS,
        f"under {MIN_AMPLITUDE_UV} µV": parameters.amplitude_uv < MIN_AMPLITUDE_UV,
        "no clear onset or end": onset == 0
        or end == len(average.waveform_uv) - 1
        or not DURATION_LIMITS_MS[0] < parameters.duration_ms < DURATION_LIMITS_MS[1],
        "fires too soon": violations > _REFRACTORY_VIOLATIONS[1],
        "inconsistent shape": inconsistent,
        "too close to the noise": faint,
        "noisy average": noise_uv / len(average.sweeps_uv) ** 0.5
        > max(_MAX_AVERAGE_NOISE_UV, _MAX_AVERAGE_NOISE_SHARE * parameters.amplitude_uv),
    }
    flaw = next((name for name, found in flaws.items() if found), "")
    accuracy = estimated_accuracy(intervals, consistency, steepness.slope_uv_ms / noise_uv)
    good = (
        consistency >= _SHAPE_CONSISTENCY[0]
        and violations <= _REFRACTORY_VIOLATIONS[0]
        and signal_to_noise >= _SIGNAL_TO_NOISE[0]
        and parameters.rise_time_ms <= _NEAR_RISE_MS
        and (average.published or cursors.widening(error_uv) == 1)
    )
    return MotorUnit(
        **vars(parameters),
        id=number,
        firings_s=firings_s,
        waveform_uv=average.waveform_uv,
        cursors=(onset, end),
        firing_rate_hz=rate_hz,
        interval_cv=interval_cv,
        jiggle=jiggle,
        shape_consistency=consistency,
        refractory_violations=violations,
        signal_to_noise=signal_to_noise,
        grade="poor" if flaw else "good" if good else "fair",
        flaw=flaw,
        average_error_uv=error_uv,
        distant=distant,
        clinical_counts=duration_rule == cursors.CLINICAL,
        estimated_accuracy=unless_changed(accuracy, signal.samples_uv, firings_s),
        instability=instability(average.waveform_uv, average.sweeps_uv) if not average.published else None,
        pairs=jitter.pairs(signal, train, average.waveform_uv),
    )


def with_own_pairs(unit: MotorUnit, units: Sequence[MotorUnit]) -> MotorUnit:
    """Return the unit, without its fibre pairs if a unit with more firings has the same pair.

    A unit that blocks may be sorted as two. Each part finds the other's firings, so only the fuller part keeps the
    pairs.
    """
    for other in (each for each in units if unit.pairs and len(each.firings_s) > len(unit.firings_s)):
        alike = any(abs(a.interval_ms - b.interval_ms) < jitter.SAME_PAIR_MS for a in unit.pairs for b in other.pairs)
        together = firing.refractory_violations(np.union1d(unit.firings_s, other.firings_s))
        if alike and together < _REFRACTORY_VIOLATIONS[1]:
            return dataclasses.replace(unit, pairs=())
    return unit


@dataclass(frozen=True)
class _Noise:
    whole_uv: float  # a robust deviation, slow swings included
    near_uv: float  # the RMS within the length of a spike, without hiss
    step_uv: float  # the median change from one firing to the next


def _noise(average: Average) -> _Noise:
    """Measure the noise around a unit, from how its sweeps differ from the average away from the spike."""
    middle = len(average.waveform_uv) // 2
    starts = np.arange(0, middle - _FLANK_FROM, _FLANK_STEP)
    starts = np.concatenate([starts, 2 * middle - 2 * _SPIKE_HALF - starts])
    left_uv = average.sweeps_uv - average.waveform_uv.astype(average.sweeps_uv.dtype)
    left_uv = np.stack([left_uv[:, start : start + 2 * _SPIKE_HALF] for start in starts], axis=1)
    left_uv = left_uv.reshape(*left_uv.shape[:2], -1, _HISS_SAMPLES)
    # Hiss averages away. Counting it would cost a noisy amplifier its small units, and so lengthen the mean.
    slow_uv = left_uv @ np.full(_HISS_SAMPLES, 1 / _HISS_SAMPLES, left_uv.dtype)
    single_uv = left_uv[..., 0] - slow_uv.mean(axis=-1, keepdims=True)
    return _Noise(
        whole_uv=robust_deviation(left_uv[..., 0]),
        near_uv=median(slow_uv.std(axis=-1)),
        step_uv=median(np.abs(np.diff(single_uv[:, 0], axis=0))) if len(left_uv) > 1 else 0.0,
    )


def _scatter(average: Average, noise: _Noise) -> tuple[float, float]:
    """Return a unit's shape consistency and its jiggle, from how its single firings differ."""
    spike = slice(len(average.waveform_uv) // 2 - _SPIKE_HALF, len(average.waveform_uv) // 2 + _SPIKE_HALF)
    spike_uv, spikes_uv = (
        each[..., spike] - each[..., spike].mean(axis=-1, keepdims=True)
        for each in (average.waveform_uv, average.sweeps_uv)
    )
    misfits_uv = (spikes_uv - spike_uv) @ _SMOOTHING
    consistency = max(0.0, float(1 - median((misfits_uv**2).sum(axis=1)) / max(spike_uv @ spike_uv, 1e-9)))
    if len(spikes_uv) < 2:
        return consistency, 0.0
    # Jiggle is the median change from one firing to the next, less the baseline's own, over the spike's area.
    changes_uv = np.sort(np.abs(np.diff(spikes_uv.T)))[:, (len(spikes_uv) - 1) // 2]
    return consistency, float(np.maximum(changes_uv - noise.step_uv, 0).sum() / max(np.abs(spike_uv).sum(), 1e-9))
