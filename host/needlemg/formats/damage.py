"""Sets how much of a file may be damaged before the file is refused."""

_SHARE_DAMAGED, _FEW_DAMAGED, _MAX_SHARE_DAMAGED = 0.002, 3, 0.01


def most_damaged(count: int) -> int:
    """Return how many of `count` values may be damaged. More than that is not damage, but another format."""
    return int(min(max(_FEW_DAMAGED, _SHARE_DAMAGED * count), _MAX_SHARE_DAMAGED * count))
