"""The default sorting method, which matches adaptive templates to a sharpened signal and uses rhythm as a prior.

Read `decomposition.py` first. It takes one block of signal through five stages: `sharpening`, `seeding`, `matching`,
`regrouping` and `selecting`. The stages work on *tracks*, which are candidate motor units (see `tracks`). `blocks`
shortens a recording's rests, cuts the recording into blocks, and joins the blocks' units. `settings.py` holds the
settings, and defines *energy*, *misfit*, *score* and *cost*. The live sorter uses the same stages.
"""

from needlemg.conditioning import Signal
from needlemg.conditioning.pieces import reported
from needlemg.recording import Floats, Mask
from needlemg.sorting.pursuit import settings
from needlemg.sorting.pursuit.blocks.cutting import cut
from needlemg.sorting.pursuit.blocks.ledger import Ledger
from needlemg.sorting.pursuit.blocks.recognition import Sighting
from needlemg.sorting.pursuit.blocks.rests import Omissions
from needlemg.sorting.pursuit.decomposition import decompose
from needlemg.sorting.pursuit.sharpening.subtraction import without_units


def sort(signal: Signal) -> list[Floats]:
    """Return each unit's firings, in samples."""
    omissions = Omissions.of(signal)
    trains = _trains(omissions.shortened(signal))
    if len((fewer := omissions.clear_of(trains)).spans) < len(omissions.spans):
        omissions, trains = fewer, _trains(fewer.shortened(signal))
    return [omissions.restored(train) for train in trains]


def _trains(signal: Signal) -> list[Floats]:
    ledger = Ledger()
    for block in reported(cut(signal), "Finding motor units"):
        reach = block.reach
        ledger.enter(_units_of_block(signal.samples_uv[reach], signal.usable[reach], reach.start), block)
    return ledger.trains()


def _units_of_block(samples_uv: Floats, usable: Mask, first: int) -> list[Sighting]:
    """Find the units with sharp spikes and then, in what they leave, the slow potentials of units further away."""
    if not usable.any():
        return []
    sharp = decompose(samples_uv, usable, first, settings.SHARP_BAND, levelled=False)
    levelled = sharp.sways
    if levelled:
        sharp = decompose(samples_uv, usable, first, settings.SHARP_BAND, levelled=True)
    if not sharp.units:
        return []
    left_uv = without_units(samples_uv, [each.train - first for each in sharp.units])
    slow = decompose(left_uv, usable, first, settings.SLOW_BAND, levelled=levelled, beside=sharp.units)
    return [Sighting.of(unit, band.sharpener) for band in (sharp, slow) for unit in band.units]
