"""Says why a unit was left unpaired."""

from needlemg.analysis.tracking.comparisons import Comparisons, Member
from needlemg.analysis.tracking.pairing import CLOSE, MAX_DIFFERENCE, candidates_as_near, pair

NO_CANDIDATE = "no other recording has a unit"
NO_LIKE_UNIT = "no unit like it"
TOO_NOISY = "too noisy to judge"
OTHER_SIZE = "a unit has its shape but not its size"
TWO_CANDIDATES = "two candidates too alike"
CONTESTED = "another unit fits its candidate as well or better"
NOT_CLOSE = "not alike enough to be sure"
UNSUPPORTED = "too few of the other units agree"
GAIN_IN_DOUBT = "the gain may have changed"
INCONSISTENT = "its candidate's other partners do not fit it"


def nearest_to(comparisons: Comparisons, member: Member) -> Member | None:
    """Return the unit of another recording that differs least. A unit that it was paired with there comes first."""
    others = [each for each in comparisons.members if each.recording != member.recording]
    partners = [each for each in others if comparisons.partners.get((member, each.recording)) == each]
    return min(partners or others, key=lambda each: comparisons.difference(member, each), default=None)


def why_unpaired(comparisons: Comparisons, member: Member, nearest: Member | None) -> str:
    if nearest is None:
        return NO_CANDIDATE
    couple = member.recording, nearest.recording
    differences = comparisons.differences[couple]
    in_shape = comparisons.likenesses[couple].differences_in_shape(comparisons.gain(*couple))[member.unit]
    difference = comparisons.difference(member, nearest)
    alike = difference < MAX_DIFFERENCE
    contested = alike and bool(candidates_as_near(differences[:, nearest.unit], member.unit))
    reasons = {
        INCONSISTENT: (member, nearest.recording) in comparisons.partners,
        GAIN_IN_DOUBT: (member.unit, nearest.unit) in pair(differences).cells,
        TWO_CANDIDATES: alike and not contested and bool(candidates_as_near(differences[member.unit], nearest.unit)),
        CONTESTED: contested,
        UNSUPPORTED: difference < CLOSE,
        OTHER_SIZE: in_shape.min() < CLOSE / 2,
        TOO_NOISY: comparisons.shapes[member.recording].noise_shares[member.unit] > CLOSE,
        NOT_CLOSE: alike,
    }
    return next((reason for reason, holds in reasons.items() if holds), NO_LIKE_UNIT)
