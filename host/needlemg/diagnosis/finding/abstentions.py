"""List every abstention: each circumstance in which needlemg declines to rule a class out, whatever its probability.

Each function checks a condition and yields an `Abstention`, which holds the reason and the next step that the examiner
reads, and the classes to keep. An abstention that names no classes keeps all three. No other module makes an
`Abstention`. `Answer.widened` applies the abstentions, and chooses which of them is reported.

The functions are in four groups: for any model, for any classifier of motor units, for a model that was trained on
recordings, and for a voting panel.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np

from needlemg.analysis.result import Analysis
from needlemg.diagnosis.finding.answer import MIN_TELLING_SHARE, Abstention, Answer, Estimate
from needlemg.diagnosis.finding.classifiers.single_evidence import SingleEvidenceClassifier
from needlemg.diagnosis.finding.evidence import Evidence, natural
from needlemg.diagnosis.finding.model import Model
from needlemg.diagnosis.finding.normal_ranges import NormalValue
from needlemg.diagnosis.finding.pooling import FULL_STUDY_UNITS, MIN_UNITS
from needlemg.diagnosis.finding.subject import Subject
from needlemg.diagnosis.finding.words import WORDS
from needlemg.diagnosis.reference.choice import Norms
from needlemg.diagnosis.reference.values import DENSE, KINDS, SPARSE, UNITS
from needlemg.measurement.effort import STRONG_UV, Effort, activity_uv
from needlemg.measurement.pattern import Interference
from needlemg.measurement.units import CLIPPED

MORE_SITES = "Record more needle sites, at slight effort and at strong."

_WIDER_RANGE = "Record again on a wider range, such as ±10 mV."
_SLIGHT_OR_STRONG = "Record at slight effort for the units, or at the strongest that the subject can hold."
_QUIETER_BASELINE = "Steady the needle and its lead, let the nearby muscles relax, and record at slight effort."

_MAX_CLIPPED_UNITS = 0.2  # the greatest share of the units that may be clipped
_MAX_CLIPPED_SHARE = 0.005  # the greatest share of the time that may be clipped: about the tips of one large unit
_MIN_KNOWN_SHARE = 0.5  # the least share of the evidence that must be of a kind that the model knows
# How far a measure may lie beyond the training muscles, in standard deviations of single observations.
_MAX_BEYOND = 1.2
_MAX_SEVERITY = 2.5  # the limit that replaces _MAX_BEYOND on the side where the likeliest disease lies
# Limits of spike mismatch and of kurtosis for noise; noise that swells and fades has about 0.36 and 5.
_NOISE_MISMATCH, _SWELLING_KURTOSIS = 0.3, 8
_RINGING_COMPLEXITY = 4.5  # noise in a narrow band repeats its shape, but rings as no potential does
_OPEN_FULLNESS = 0.32  # nine in ten ALS recordings of N2001, added up to a moderate effort, are less full
_FILLED_FULLNESS = 0.5  # noise alone has 0.67
_MAX_SHARP_TO_WHOLE = 6  # the high band's kurtosis over the whole band's; most Algiers muscles have 2 to 4
_POSSIBLE = 0.2  # the probability of normal at strong effort, above which that effort has not excluded it
_PLAIN = 0.9  # the units plainly show a disease when they alone give it this probability
_CONFLICTING = 0.7  # one kind of evidence keeps a disease in the answer by giving it this probability
_MIN_STABILITY = 0.6  # the share of resamplings that must agree with a panel's vote
# The share that a vote of normal needs when a voter sees disease, since calling a patient normal is the worst error.
_MIN_DISPUTED_NORMAL_STABILITY = 0.95
# The words for more than slight effort in the notes of training recordings.
_STRONGER_LEVELS = {"moderate", "medium", "high", "strong", "maximal"}


# For any model


def about_measuring(analyses: Sequence[Analysis]) -> Iterator[Abstention]:
    """Abstain when the signal's scale is unknown, or its sampling is too coarse. Then no grade is suggested either."""
    if not all(each.scale_known for each in analyses):
        yield Abstention(
            "The size of the signal in µV is unknown, since the board's amplifier was neither recognised nor stated.",
            "Give the board its gain with `needlemg calibrate --gain G`, and record again.",
        )
    active = [each for each in analyses if each.interference] or analyses
    if active and not any(each.measurable for each in active):
        yield Abstention(
            "The signal is too coarse for a finding. The units' firing rates and the effort can be measured; their "
            "amplitudes, durations, phases and turns are only rough, and are not judged.",
            "Record at 20 kHz, with steps of 5 µV or less.",
        )


def about_muscle(norms: Norms, model: Model) -> Iterator[Abstention]:
    """Abstain when this muscle, age and needle have no normal values, or the model cannot judge this muscle."""
    if norms.source == "none":
        yield Abstention(
            f"{norms.words} It gets its measurements, and no finding.",
            "A finding needs this laboratory's own normal values for this muscle, age and needle.",
        )
    elif not model.classifier.serves(norms.muscle):
        yield Abstention(
            f"The model knows only {model.muscle}, and potentials differ from one muscle to another.",
            "Use a model that was trained on recordings.",
        )


def about_method(analyses: Sequence[Analysis], model: Model) -> Iterator[Abstention]:
    """Abstain when the units were sorted by another method than the model's training units were."""
    if other := next((each.method for each in analyses if model.method not in (None, each.method)), None):
        yield Abstention(
            f"The units were found by {other}, and the model's by {model.method}.",
            "Analyse with the model's method, or train a model with yours.",
        )


def about_subject(subject: Subject) -> Iterator[Abstention]:
    """Abstain when the recordings state different ages or sexes, or an age that cannot be read."""
    for note, values in subject.disagreements.items():
        yield Abstention(
            f"The recordings come from different people: their {note} is given as {', '.join(values)}.",
            "Give the recordings of one muscle of one subject.",
        )
    if subject.unreadable_age:
        yield Abstention(
            f"A recording gives the age as {subject.unreadable_age!r}, which is no age that needlemg can read.",
            "Give the age in years.",
        )


def about_contraction(effort: Effort) -> Iterator[Abstention]:
    """Abstain when no recording shows a contraction."""
    if effort == "rest":
        yield Abstention(
            "Too few potentials to judge: the muscle is at rest, or the signal is noise, mains or a flat line.",
            "Check the electrodes, and record a few seconds of steady contraction.",
        )
    elif effort == "unknown":
        yield Abstention(
            "The effort cannot be judged: the signal is too short, or is no muscle's.",
            "Record a few seconds of steady contraction.",
        )


# For any classifier of motor units


def about_units(evidence: Evidence) -> Iterator[Abstention]:
    """Abstain when too many units are clipped, or too few are good."""
    units, clipped = len(evidence.units), sum(entry.excluded == CLIPPED for entry in evidence.entries)
    if clipped > _MAX_CLIPPED_UNITS * (clipped + units):
        # Leaving out the largest units would bias the finding toward normal.
        yield Abstention(
            f"The signal is too clipped to measure: {clipped} of {clipped + units} units exceed the range.",
            _WIDER_RANGE,
        )
    if units < MIN_UNITS:
        yield Abstention(
            f"Too few good motor units: {units}, where a finding needs {MIN_UNITS}.",
            f"Record more needle sites at slight effort; a full study has {FULL_STUDY_UNITS} units.",
        )


# For a model that was trained on recordings


def about_rough_normal_values(others: Collection[str]) -> Iterator[Abstention]:
    """Keep the classes in `others`, which would remain at either end of the normal values' uncertainty."""
    if others:
        yield Abstention(
            "The normal values for this muscle and age are known only roughly, and the answer depends on them.",
            "Record more needle sites, or use this laboratory's own normal values.",
            leaves=tuple(others),
        )


def about_effort(evidence: Evidence, shares: Mapping[str, float]) -> Iterator[Abstention]:
    """Abstain when the model does not know this effort, or the effort is slight and the units are too few or clipped.

    `shares` gives the weight of each kind of evidence that the model knows.
    """
    if sum(shares.values()) < _MIN_KNOWN_SHARE:
        yield Abstention(
            f"The effort is {evidence.effort}, and the model was trained on too few muscles at that effort.",
            "Record at the effort that the model knows, or train one that knows this.",
        )
    elif evidence.effort == "slight" and shares.get(DENSE, 0) < MIN_TELLING_SHARE:
        yield from about_units(evidence)


def about_signal(evidence: Evidence, answer: Answer) -> Iterator[Abstention]:
    """Abstain when the signal could be noise, or when clipping could hide a neurogenic muscle's large potentials."""
    if UNITS not in evidence.observations and all(map(_like_noise, evidence.patterns)):
        yield Abstention(
            "No sharp potential stands out or repeats, so the signal cannot be told from noise.",
            "Move the needle until the potentials sound crisp, and check the electrodes.",
        )
    if evidence.clipped_share > _MAX_CLIPPED_SHARE and answer.likeliest != "neurogenic":
        yield Abstention(
            f"The signal is clipped for {evidence.clipped_share:.1%} of the time, which may hide large potentials.",
            _WIDER_RANGE,
        )


def about_training(
    evidence: Evidence, answer: Answer, classifiers: Mapping[str, SingleEvidenceClassifier], classes: list[str]
) -> Iterator[Abstention]:
    """Abstain when a measure, or the measures' combination, lies beyond all the training muscles."""
    disease = classes.index(answer.likeliest) if answer.likeliest and answer.likeliest != "normal" else None
    # The pattern at gentle effort looks unfamiliar whenever the amplifier is noisy or the effort is moderate, so that
    # pattern is checked only when it is the only evidence.
    asked = [each for each in answer.telling if each.kind != SPARSE or len(answer.telling) == 1]
    units = [each for each in asked if each.kind == UNITS and len(evidence.units) >= MIN_UNITS]
    if disease is not None and any(each.probabilities[classes[disease]] >= _PLAIN for each in units):
        asked = units  # a strange pattern at strong effort does not take away a disease that the units plainly show
    for estimate in asked:
        if furthest := _furthest_beyond_training(classifiers[estimate.kind], estimate, disease):
            yield Abstention(
                f"The {KINDS[estimate.kind]} {'are' if estimate.kind == UNITS else 'is'} unlike any that the model was "
                f"trained on; furthest out is {furthest}.",
                "Check the scale, the filters, the needle and the muscle, and judge the signal by eye.",
            )


def about_pattern_alone(
    evidence: Evidence, answer: Answer, classifiers: Mapping[str, SingleEvidenceClassifier], muscle: str
) -> Iterator[Abstention]:
    """Keep a class that a pattern without units can miss, at moderate effort or in a muscle new to the model."""
    if UNITS in evidence.observations:
        return
    normal = {each.kind: each.probabilities["normal"] for each in answer.estimates}
    if SPARSE in normal and normal.get(DENSE, 1) > _POSSIBLE:
        yield Abstention(
            "The effort is moderate, and a healthy muscle's busier pattern can then look like a patient's.",
            _SLIGHT_OR_STRONG,
            leaves=("normal",),
        )
    if answer.likeliest == "normal" and all(map(_moderate_and_open, evidence.patterns)):
        yield Abstention(
            "At moderate effort, with the baseline still open, a neurogenic muscle's pattern can look normal too.",
            _SLIGHT_OR_STRONG,
            leaves=("neurogenic",),
        )
    # Trained on one Algiers muscle and tested on the other, a pattern alone called one patient in ten normal.
    if answer.finding == "normal" and answer.lead:
        known = classifiers[answer.lead.kind].muscles
        if muscle and known and muscle not in known:
            chances = answer.probabilities or {}
            yield Abstention(
                f"The pattern looks normal, but the model learnt it from other muscles than the {muscle}.",
                "Record at slight effort too, for the units.",
                leaves=(max(("myopathic", "neurogenic"), key=chances.__getitem__),),
            )


def about_units_set_aside(evidence: Evidence, answer: Answer, by_units: Sequence[str]) -> Iterator[Abstention]:
    """Keep the disease that the units point to, when the effort is too strong for the units to be judged.

    `by_units` lists the classes that would remain if only the units were judged, the likeliest first. When the pattern
    looks normal, every disease in that list is kept. Otherwise only the first class is considered.
    """
    fitting = by_units if answer.likeliest == "normal" else by_units[:1]
    if diseases := [label for label in fitting if label != "normal"]:
        yield Abstention(
            f"The baseline is too busy for the {len(evidence.units)} units to be judged, but by themselves they fit a "
            f"{' or a '.join(diseases)} pattern.",
            _QUIETER_BASELINE,
            leaves=tuple(diseases),
        )


def about_slow_waves(evidence: Evidence, answer: Answer) -> Iterator[Abstention]:
    """Abstain when a pattern looks normal but is filled by slow waves, and there are too few units to check it."""
    if answer.likeliest != "normal" or UNITS in evidence.observations or len(evidence.units) >= MIN_UNITS:
        return
    fullness = np.median([each.fullness for each in evidence.patterns])
    sharp_to_whole = np.median([each.sharp_kurtosis / each.kurtosis for each in evidence.patterns])
    if fullness > _FILLED_FULLNESS and sharp_to_whole > _MAX_SHARP_TO_WHOLE:
        yield Abstention(
            "Slow waves fill the baseline between few sharp potentials. Movement or distant activity can do that, and "
            "makes a patient's pattern look normal.",
            _QUIETER_BASELINE,
        )


def about_agreement(answer: Answer) -> Iterator[Abstention]:
    """Keep a disease that another effort shows, and keep the voters' classes if neither agrees with the finding."""
    # One effort can show a disease that the other hides. That the other looks normal is no conflict.
    kinds = {each.kind for each in answer.telling}
    one_for_each_effort = [each for each in answer.telling if each.kind != SPARSE or UNITS not in kinds]
    for estimate in one_for_each_effort if DENSE in kinds else ():
        for label, chance in estimate.probabilities.items():
            if label != "normal" and chance >= _CONFLICTING:
                yield Abstention(
                    f"The evidence conflicts: by the {KINDS[estimate.kind]} alone the muscle is {label}.",
                    MORE_SITES,
                    leaves=(label,),
                )
    votes = [estimate.votes[voter] for estimate in answer.telling for voter in ("wisard", "sofm")]
    if len(answer.classes) == 1 and answer.likeliest not in votes:
        yield Abstention(
            f"The likeliest class is {answer.likeliest}, but neither WISARD nor the Kohonen map agrees.",
            MORE_SITES,
            leaves=tuple(set(filter(None, votes))),
        )


def about_outvoted_normal(answer: Answer) -> Iterator[Abstention]:
    """Keep a disease beside normal when every voter sees that disease in the evidence with the most weight."""
    disease, *others = set(answer.votes.values()) or {None}
    if answer.finding == "normal" and answer.lead and disease and disease != "normal" and not others:
        yield Abstention(
            f"The evidence conflicts: by the {KINDS[answer.lead.kind]} alone, every voter says {disease}.",
            MORE_SITES,
            leaves=(disease,),
        )


def about_normal_values(values: Sequence[NormalValue], answer: Answer) -> Iterator[Abstention]:
    """Keep a disease beside normal when the durations lie outside the normal values, even if they are uncertain."""
    for value in values if answer.finding == "normal" else ():
        if value.parameter == "duration_ms" and value.possible_departure:
            short = value.possible_departure == "below"
            verb = "may be" if value.uncertain else "are"
            yield Abstention(
                f"The units {verb} {'shorter' if short else 'longer'} than the normal values allow.",
                "Check the cursors, and record more sites.",
                leaves=("myopathic" if short else "neurogenic",),
            )


# For a voting panel


def about_panel_vote(strangeness: float, winner: str | None) -> Iterator[Abstention]:
    """Abstain when the muscle is far from every training subject, or no two voters agree."""
    if strangeness > 1:
        yield Abstention(
            "The measurements are unlike those of any subject that the model was trained on.",
            "Check the scale, the needle and the muscle, and judge the units by eye.",
        )
    elif winner is None:
        yield Abstention("The vote is split.", "Record more needle sites, and review the units.")


def about_panel_stability(answer: Answer, stability: float) -> Iterator[Abstention]:
    """Abstain when too few resamplings of the units give the same vote."""
    disputed = answer.finding == "normal" and set(answer.votes.values()) - {"normal", None}
    if stability < (_MIN_DISPUTED_NORMAL_STABILITY if disputed else _MIN_STABILITY):
        yield Abstention(
            f"The vote is split: only {stability:.0%} of resamplings of the units agree with it.",
            "Record more needle sites.",
        )


def about_panel_effort(effort: Effort, answer: Answer, trained_level: str | None) -> Iterator[Abstention]:
    """Abstain when the effort is stronger than that of the panel's training recordings, which is `trained_level`."""
    too_strong = effort == "strong" or (effort == "moderate" and answer.finding == "neurogenic")
    if too_strong and trained_level not in _STRONGER_LEVELS:
        yield Abstention(
            f"The effort is {effort}, which recruits larger units; this model knows only slight effort.",
            "Record again at slight effort.",
        )


def _like_noise(pattern: Interference) -> bool:
    unrepeated = pattern.spike_mismatch > _NOISE_MISMATCH or pattern.spike_complexity > _RINGING_COMPLEXITY
    return unrepeated and pattern.sharp_kurtosis < _SWELLING_KURTOSIS


def _moderate_and_open(pattern: Interference) -> bool:
    return activity_uv(pattern) < STRONG_UV and pattern.fullness < _OPEN_FULLNESS


def _furthest_beyond_training(classifier: SingleEvidenceClassifier, estimate: Estimate, disease: int | None) -> str:
    """Describe the measure that lies furthest beyond the training muscles, or return "" if the muscle is like them.

    Few patients were recorded at slight effort, so a measure may lie further out on the side of `disease`: a more
    severe case is still that disease.
    """
    known, mean, names = classifier.known, estimate.mean, classifier.measures
    excess = mean - np.clip(mean, known.min(axis=0), known.max(axis=0))
    worse = np.zeros(len(mean), bool)
    if disease is not None and estimate.kind != DENSE and (healthy := classifier.odds.healthy):
        means = classifier.odds.discriminant.means
        worse = excess * (means[disease] - means[healthy.label]) > 0
    beyond = np.abs(excess) / classifier.odds.discriminant.spreads / np.where(worse, _MAX_SEVERITY, _MAX_BEYOND)
    if not (classifier.novelty.score(mean - np.where(worse, excess, 0)) > 1 or beyond.max() > 1):
        return ""
    at = int(np.argmax(beyond))
    words, seen = WORDS[names[at]], natural(known, names)[:, at]
    if not words.clinical:
        return f"one of the model's technical measures, which describes {words.aspect}"
    value, trained = words.amount(natural(mean, names)[at]), words.span(seen.min(), seen.max())
    return f"the {words.name} ({value}; in training {trained})"
