"""What keeps a class from being ruled out, whatever its probability."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from needlemg.analysis.result import Analysis
from needlemg.diagnosis.finding.answer import MIN_TELLING_SHARE, Answer, Doubt, Estimate
from needlemg.diagnosis.finding.classifiers.single_evidence import SingleEvidenceClassifier
from needlemg.diagnosis.finding.evidence import Evidence, natural
from needlemg.diagnosis.finding.model import Model
from needlemg.diagnosis.finding.normal_ranges import NormalValue
from needlemg.diagnosis.finding.pooling import FULL_STUDY_UNITS, MIN_UNITS
from needlemg.diagnosis.finding.words import WORDS
from needlemg.diagnosis.reference.choice import Norms
from needlemg.diagnosis.reference.values import DENSE, KINDS, SPARSE, UNITS
from needlemg.measurement.effort import STRONG_UV, activity_uv
from needlemg.measurement.pattern import Interference
from needlemg.measurement.units import CLIPPED

MORE_SITES = "Record more needle sites, at slight effort and at strong."

_WIDER_RANGE = "Record again on a wider range, such as ±10 mV."
_SLIGHT_OR_STRONG = "Record at slight effort for the units, or at the strongest that the subject can hold."
_POSSIBLE = 0.2
_MAX_CLIPPED_UNITS = 0.2
_MAX_CLIPPED_SHARE = 0.005  # of the time: about the tips of one large unit
_MAX_BEYOND = 1.2  # the training muscles, in standard deviations of single observations
_MAX_SEVERITY = 2.5  # the same, on the side where the likeliest disease lies
_NOISE_MISMATCH, _SWELLING_KURTOSIS = 0.3, 8  # noise that swells and fades has about 0.36 and 5
_RINGING_COMPLEXITY = 4.5  # noise in a narrow band repeats its shape, but rings as no potential does
_OPEN_FULLNESS = 0.32  # nine in ten ALS recordings of N2001, added up to a moderate effort, are less full
_PLAIN = 0.9
_CONFLICTING = 0.7  # the probability of another disease by one kind of evidence


def about_subject(norms: Norms, model: Model) -> Iterator[Doubt]:
    if norms.source == "none":
        remedy = "A finding needs this laboratory's own normal values for this muscle and age."
        yield Doubt(f"{norms.words} It gets its measurements, and no finding.", remedy)
    elif not model.classifier.serves(norms.muscle):
        yield Doubt(
            f"The model knows only {model.muscle}, and potentials differ from one muscle to another.",
            "Use a model that was trained on recordings.",
        )


def about_measuring(analyses: Sequence[Analysis]) -> Iterator[Doubt]:
    """With any of these, nothing suggests a class or a grade."""
    if not all(each.scale_known for each in analyses):
        yield Doubt(
            "The size of the signal in µV is unknown, since the board's amplifier was neither recognised nor stated.",
            "Give the board its gain with `needlemg calibrate --gain G`, and record again.",
        )
    active = [each for each in analyses if each.interference] or analyses
    if active and not any(each.measurable for each in active):
        yield Doubt(
            "The signal is too coarse for a finding. The units' firing rates and the effort can be measured; their "
            "amplitudes, durations, phases and turns are only rough, and are not judged.",
            "Record at 20 kHz, with steps of 5 µV or less.",
        )


def about_method(analyses: Sequence[Analysis], model: Model) -> Iterator[Doubt]:
    if other := next((each.method for each in analyses if model.method not in (None, each.method)), None):
        yield Doubt(
            f"The units were found by {other}, and the model's by {model.method}.",
            "Analyse with the model's method, or train a model with yours.",
        )


def about_units(evidence: Evidence) -> Iterator[Doubt]:
    units, clipped = len(evidence.units), sum(entry.excluded == CLIPPED for entry in evidence.entries)
    if clipped > _MAX_CLIPPED_UNITS * (clipped + units):
        # Leaving out the largest units would bias the finding toward normal.
        reason = f"The signal is too clipped to measure: {clipped} of {clipped + units} units exceed the range."
        yield Doubt(reason, _WIDER_RANGE)
    if units < MIN_UNITS:
        yield Doubt(
            f"Too few good motor units: {units}, where a finding needs {MIN_UNITS}.",
            f"Record more needle sites at slight effort; a full study has {FULL_STUDY_UNITS} units.",
        )


def about_effort(evidence: Evidence, shares: Mapping[str, float]) -> Iterator[Doubt]:
    """`shares` are those of the kinds of evidence that the model knows."""
    if sum(shares.values()) < 0.5:
        yield Doubt(
            f"The effort is {evidence.effort}, and the model was trained on too few muscles at that effort.",
            "Record at the effort that the model knows, or train one that knows this.",
        )
    elif evidence.effort == "slight" and shares.get(DENSE, 0) < MIN_TELLING_SHARE:
        yield from about_units(evidence)


def about_signal(evidence: Evidence, answer: Answer) -> Iterator[Doubt]:
    if UNITS not in evidence.observations and all(map(_like_noise, evidence.patterns)):
        yield Doubt(
            "No sharp potential stands out or repeats, so the signal cannot be told from noise.",
            "Move the needle until the potentials sound crisp, and check the electrodes.",
        )
    if evidence.clipped_share > _MAX_CLIPPED_SHARE and answer.likeliest != "neurogenic":
        reason = f"The signal is clipped for {evidence.clipped_share:.1%} of the time, which may hide large potentials."
        yield Doubt(reason, _WIDER_RANGE)


def about_training(
    evidence: Evidence, answer: Answer, classifiers: Mapping[str, SingleEvidenceClassifier], classes: list[str]
) -> Iterator[Doubt]:
    disease = classes.index(answer.likeliest) if answer.likeliest and answer.likeliest != "normal" else None
    # A sparse pattern is strange whenever the amplifier is noisy or the effort moderate, so it is asked only alone.
    asked = [each for each in answer.telling if each.kind != SPARSE or len(answer.telling) == 1]
    units = [each for each in asked if each.kind == UNITS and len(evidence.units) >= MIN_UNITS]
    if disease is not None and any(each.probabilities[classes[disease]] >= _PLAIN for each in units):
        asked = units  # a strange pattern at strong effort does not take away a disease that the units plainly show
    for estimate in asked:
        yield from _unlike_training(classifiers[estimate.kind], estimate, disease)


def about_pattern_alone(
    evidence: Evidence, answer: Answer, classifiers: Mapping[str, SingleEvidenceClassifier], muscle: str
) -> Iterator[Doubt]:
    if UNITS in evidence.observations:
        return
    normal = {each.kind: each.probabilities["normal"] for each in answer.estimates}
    if SPARSE in normal and normal.get(DENSE, 1) > _POSSIBLE:
        yield Doubt(
            "The effort is moderate, and a healthy muscle's busier pattern can then look like a patient's.",
            _SLIGHT_OR_STRONG,
            ("normal",),
        )
    if answer.likeliest == "normal" and all(map(_moderate_and_open, evidence.patterns)):
        yield Doubt(
            "At moderate effort, with the baseline still open, a neurogenic muscle's pattern can look normal too.",
            _SLIGHT_OR_STRONG,
            ("neurogenic",),
        )
    # Trained on one Algiers muscle and tested on the other, a pattern alone called one patient in ten normal.
    if answer.finding == "normal" and answer.lead:
        known = classifiers[answer.lead.kind].muscles
        if muscle and known and muscle not in known:
            chances = answer.probabilities or {}
            yield Doubt(
                f"The pattern looks normal, but the model learnt it from other muscles than the {muscle}.",
                "Record at slight effort too, for the units.",
                (max(("myopathic", "neurogenic"), key=chances.__getitem__),),
            )


def about_agreement(answer: Answer) -> Iterator[Doubt]:
    # One effort can show a disease that the other hides. That the other looks normal is no conflict.
    kinds = {each.kind for each in answer.telling}
    witnesses = [each for each in answer.telling if each.kind != SPARSE or UNITS not in kinds]  # one for each effort
    for estimate in witnesses if DENSE in kinds else ():
        for label, chance in estimate.probabilities.items():
            if label != "normal" and chance >= _CONFLICTING:
                reason = f"The evidence conflicts: by the {KINDS[estimate.kind]} alone the muscle is {label}."
                yield Doubt(reason, MORE_SITES, (label,))
    votes = [estimate.votes[voter] for estimate in answer.telling for voter in ("wisard", "sofm")]
    if len(answer.classes) == 1 and answer.likeliest not in votes:
        reason = f"The likeliest class is {answer.likeliest}, but neither WISARD nor the Kohonen map agrees."
        yield Doubt(reason, MORE_SITES, tuple(set(filter(None, votes))))


def about_normal_values(values: Sequence[NormalValue], answer: Answer) -> Iterator[Doubt]:
    """A muscle that a clinic's own rule calls abnormal is never simply normal."""
    for value in values if answer.finding == "normal" else ():
        if value.parameter == "duration_ms" and value.departure:
            short = value.departure == "below"
            reason = f"The units are {'shorter' if short else 'longer'} than the normal values allow."
            yield Doubt(reason, "Check the cursors, and record more sites.", ("myopathic" if short else "neurogenic",))


def _like_noise(pattern: Interference) -> bool:
    unrepeated = pattern.spike_mismatch > _NOISE_MISMATCH or pattern.spike_complexity > _RINGING_COMPLEXITY
    return unrepeated and pattern.sharp_kurtosis < _SWELLING_KURTOSIS


def _moderate_and_open(pattern: Interference) -> bool:
    return activity_uv(pattern) < STRONG_UV and pattern.fullness < _OPEN_FULLNESS


def _unlike_training(classifier: SingleEvidenceClassifier, estimate: Estimate, disease: int | None) -> Iterator[Doubt]:
    """A worse case of `disease` than the few that were trained on at slight effort is still that disease."""
    known, mean, names = classifier.known, estimate.mean, classifier.measures
    excess = mean - np.clip(mean, known.min(axis=0), known.max(axis=0))
    worse = np.zeros(len(mean), bool)
    if disease is not None and estimate.kind != DENSE and (healthy := classifier.odds.healthy):
        means = classifier.odds.discriminant.means
        worse = excess * (means[disease] - means[healthy.label]) > 0
    beyond = np.abs(excess) / classifier.odds.discriminant.spreads / np.where(worse, _MAX_SEVERITY, _MAX_BEYOND)
    if classifier.novelty.score(mean - worse * excess) > 1 or beyond.max() > 1:
        at = int(np.argmax(beyond))
        words, seen = WORDS[names[at]], natural(known, names)[:, at]
        yield Doubt(
            f"The {KINDS[estimate.kind]} {'are' if estimate.kind == UNITS else 'is'} unlike any that the model was "
            f"trained on; furthest out is the {words.name} ({words.amount(natural(mean, names)[at])}; "
            f"in training {words.span(seen.min(), seen.max())}).",
            "Check the scale, the filters, the needle and the muscle, and judge the signal by eye.",
        )
