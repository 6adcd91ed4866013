"""The default method: templates that adapt as they go, matched on a sharpened signal with rhythm as a prior.

`decomposition` has the steps, and `settings` every setting. The live sorter takes the same steps.
"""

from needlemg.conditioning import Signal
from needlemg.conditioning.pieces import pieces
from needlemg.recording import Floats
from needlemg.sorting.pursuit import settings
from needlemg.sorting.pursuit.decomposition import Decomposition
from needlemg.sorting.pursuit.selecting.ledger import Ledger, whole_trains
from needlemg.sorting.pursuit.sharpening.subtraction import without_units


def sort(signal: Signal) -> list[Floats]:
    """First the units with sharp spikes; then, in what they leave, the slow potentials of units further away."""
    sharp, slow = Decomposition(settings.SHARP_BAND), Decomposition(settings.SLOW_BAND)
    sharp_ledger, slow_ledger = Ledger(), Ledger()
    for start, end in pieces(len(signal.usable), settings.BLOCK_SAMPLES, "Finding motor units"):
        first, last = max(start - settings.CONTEXT, 0), end + settings.CONTEXT
        samples_uv, usable = signal.samples_uv[first:last], signal.usable[first:last]
        sharp.learn(samples_uv, usable, first)
        if start == 0 and sharp.sways():
            sharp = Decomposition(settings.SHARP_BAND, levelled=True)
            slow = Decomposition(settings.SLOW_BAND, levelled=True)
            sharp.learn(samples_uv, usable, first)
        if sharp.units:
            left_uv = without_units(samples_uv, [each.train - first for each in sharp.units_ever])
            slow.learn(left_uv, usable, first, beside=sharp.units_ever)
            sharp.take_pieces_from(slow)
            slow_ledger.enter(slow.units_ever, slow.units, start, end)
        sharp_ledger.enter(sharp.units_ever, sharp.units, start, end)
    return whole_trains(sharp_ledger, slow_ledger)
