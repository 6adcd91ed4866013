"""Write the reason for an answer, in terms of the measures that clinicians use."""

from collections.abc import Collection
from dataclasses import dataclass

from needlemg.diagnosis.finding.abstentions import MORE_SITES
from needlemg.diagnosis.finding.answer import Answer
from needlemg.diagnosis.finding.comparison import Comparison, Measurement, comparisons_of
from needlemg.diagnosis.finding.decision import Decision
from needlemg.diagnosis.finding.words import INCONCLUSIVE, LABELS, WORDS
from needlemg.diagnosis.finding.words import answer as words_for
from needlemg.formats.tables.account import listed

_MOST_TELLING = 3  # for each kind of evidence, how many measurements a reason names besides those always stated


@dataclass(frozen=True, eq=False)
class Explanation:
    """The words that explain a decision, and the measurements on which they rest."""

    reason: str
    next_step: str  # empty when there is a finding
    # The measurements that the reason names, then the technical ones that support the finding.
    evidence: list[Measurement]
    abnormal_measures: str  # sentences on what rules out normal; empty if it is not ruled out
    abnormal_by_model_alone: bool  # normal is ruled out, and no clinical measure clearly shows why
    comparisons: list[Comparison]


def explanation_of(decision: Decision) -> Explanation:
    """Return the reason for a decision, and what to do next if more than one class remains."""
    answer, at_rest, compared = decision.without_rest, decision.at_rest.abnormal, comparisons_of(decision)
    named: list[Measurement] = []
    if at_rest and "normal" in answer.classes and len(answer.classes) < len(LABELS):
        reason = f"By the contraction alone it would be {words_for(answer.classes)}."
        next_step = "Such activity occurs in both myopathy and denervation. Sample other muscles."
    elif answer.finding != INCONCLUSIVE:
        (reason, named), next_step = explain(answer.finding, compared), ""
    elif answer.abstention:
        reason, next_step = answer.abstention.reason, answer.abstention.next_step
    else:
        reason, next_step = explain_several(answer), MORE_SITES
    if not at_rest and (why := explain_likelier_ruled_out(answer)):
        reason = f"{reason} {why}"
    abnormal = f"{at_rest} {_abnormal_measures(answer, compared)}".strip()
    unshown = not at_rest and "normal" not in answer.classes and not _clearly_abnormal(answer, compared)
    return Explanation(f"{at_rest} {reason}".strip(), next_step, named, abnormal, unshown, compared)


def explain(finding: str, compared: list[Comparison]) -> tuple[str, list[Measurement]]:
    """Return the reason for a finding, and the measurements that it rests on.

    It never passes over a usual measure that is outside its range, even one that does not fit the finding.
    """
    if not compared:
        return f"The measurements suggest a {finding} pattern.", []
    return _explain_normal(compared) if finding == "normal" else _explain_disease(finding, compared)


def _explain_normal(compared: list[Comparison]) -> tuple[str, list[Measurement]]:
    within = [each for each in compared[0].usual if not each.outside]
    outside = _usual_and_outside(compared)
    if outside:
        closing = "The model weighs all its measures together, and still finds the pattern normal."
    else:
        closing = f"{_conclusion(within)} a normal pattern."
    return " ".join([*_sentences(compared, within + outside), closing]), within + outside


def _explain_disease(disease: str, compared: list[Comparison]) -> tuple[str, list[Measurement]]:
    supporting, technical = _supporting([disease], compared), _technical([disease], compared)
    others = [each for each in _usual_and_outside(compared) if each not in supporting]
    named = supporting or [each for each in compared[0].usual if not each.outside]
    sentences = _sentences(compared, named)
    if _any_clearly_abnormal(supporting):
        sentences.append(f"{_conclusion(supporting)} a {disease} pattern.")
    else:
        sentences.append(f"No clinical measure is clearly {disease}. The finding rests on {_otherwise(technical)}.")
    if contrary := [each for each in others if each.contradicts(disease)]:
        sentences += [*_sentences(compared, contrary), f"That is not typical of a {disease} pattern."]
    if incidental := [each for each in others if each not in contrary]:
        sentences += [*_sentences(compared, incidental), "The finding does not rest on that."]
    return " ".join(sentences), named + others + technical


def _abnormal_measures(answer: Answer, compared: list[Comparison]) -> str:
    if "normal" in answer.classes or not answer.likeliest:
        return ""
    named = list(dict.fromkeys(_supporting(answer.classes, compared) + _usual_and_outside(compared)))
    sentences = _sentences(compared, named)
    if not _clearly_abnormal(answer, compared):
        technical = _technical(answer.classes, compared)
        sentences.append(f"No clinical measure is clearly abnormal. Normal is ruled out by {_otherwise(technical)}.")
    return " ".join(sentences)


def _clearly_abnormal(answer: Answer, compared: list[Comparison]) -> bool:
    """Return whether a clinical measure clearly shows the finding, or with two diseases left, any abnormality."""
    others = _usual_and_outside(compared) if answer.finding == INCONCLUSIVE else []
    return _any_clearly_abnormal(_supporting(answer.classes, compared) + others)


def _supporting(diseases: Collection[str], compared: list[Comparison]) -> list[Measurement]:
    """Return the clinical measurements outside their ranges toward a disease: the most telling, and any usual one."""
    found = []
    for comparison in compared:
        outside = [each for each in comparison.toward(diseases) if each.clinical and each.outside]
        found += [each for at, each in enumerate(outside) if at < _MOST_TELLING or each in comparison.usual]
    return found


def _technical(diseases: Collection[str], compared: list[Comparison]) -> list[Measurement]:
    """Return the most telling of the technical measurements that lie outside their ranges toward a disease."""
    found = []
    for comparison in compared:
        found += [each for each in comparison.toward(diseases) if each.outside and not each.clinical][:_MOST_TELLING]
    return found


def _usual_and_outside(compared: list[Comparison]) -> list[Measurement]:
    """Return the measurements that are always stated and lie outside their ranges.

    Each measure appears once, although a moderate effort is compared with both the gentler and the stronger pattern.
    """
    found: dict[str, Measurement] = {}
    for comparison in compared:
        for each in comparison.usual:
            if each.outside:
                found.setdefault(each.feature, each)
    return list(found.values())


def _any_clearly_abnormal(measurements: list[Measurement]) -> bool:
    return any(each.outside and not each.borderline for each in measurements)


def _otherwise(technical: list[Measurement]) -> str:
    """Return what an abnormal answer rests on, when no clinical measure is clearly abnormal."""
    aspects = list(dict.fromkeys(WORDS[each.feature].aspect for each in technical if not each.borderline))
    if aspects:
        return f"the model's technical measures of {listed(aspects)}, which are abnormal"
    return "the combination of all the model's measures, and not any one of them"


def _conclusion(named: list[Measurement]) -> str:
    return "Together these make" if named[1:] else "That suggests"


def _sentences(compared: list[Comparison], named: list[Measurement]) -> list[str]:
    """Return a sentence for each kind of evidence that has any of these measurements."""
    sentences = []
    for comparison in compared:
        if clauses := [each.words for each in named if each in comparison.measurements]:
            sentences.append(f"In {comparison.where}, {listed(clauses)}.")
    return sentences


def explain_several(answer: Answer) -> str:
    """Explain why more than one class remains, when the probabilities are the only reason."""
    first, *others = answer.consistent_with
    ruled_out = [label for label in LABELS if label not in answer.classes]
    opening = f"The measurements rule out a {ruled_out[0]} pattern. " if ruled_out else ""
    return f"{opening}The likeliest pattern is {first}, but the measurements also fit a {' or a '.join(others)} one."


def explain_likelier_ruled_out(answer: Answer) -> str:
    """Explain why a class is ruled out although a less likely class remains. Return "" if that has not happened."""
    if not (chances := answer.probabilities):
        return ""
    kept = answer.consistent_with[-1]
    likelier = [label for label in LABELS if label not in answer.classes and chances[label] > chances[kept]]
    if not likelier:
        return ""
    brought_back = answer.abstention and kept in answer.abstention.leaves
    why = f"That is why {kept} remains" if brought_back else f"Each class has its own cut-off, so {kept} remains"
    return f"{why}, although {likelier[0]}, which its probability rules out, is likelier."
