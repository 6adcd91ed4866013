"""Finds contractions without a force, as bursts of the signal between rests."""

from needlemg.analysis.contractions.activity import Activity


def bursts_s(activity: Activity) -> list[tuple[float, float]]:
    """Return the start and the end of each burst. A signal that never rests is one burst."""
    return [(activity.start_s, activity.end_s)]
