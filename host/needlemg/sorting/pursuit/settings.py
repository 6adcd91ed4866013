"""The settings that decide what the default method finds, in the order of its steps.

Times are in samples at 20 kHz. An *energy* is a sum of squares of the sharpened signal, whose background has a variance
of 1. A *misfit* is the energy that a firing's template leaves, as a share of the template's own. A *score* or a *cost*
is a natural logarithm of odds. Compiled loops take these values when they are compiled.
"""

from typing import NamedTuple

from needlemg.recording import RATE_HZ, SAMPLES_PER_MS

# The sizes of the arrays
HALF = 4 * SAMPLES_PER_MS  # of a template
LENGTH = 2 * HALF
REACH = 36  # either side of a spike, in which firings are chosen together
SLOTS = 4  # potentials that may overlap there
CONTEXT = 4 * HALF  # the least by which a stretch overlaps the last; in the first half of it nothing is decided
BLOCK_SAMPLES = 15 * RATE_HZ  # a longer signal goes in blocks, so that time is linear and memory bounded

# In each round, how far a new shape's copies may differ, as a share of its energy. With None it takes no new ones.
Rounds = tuple[float | None, ...]


class Band(NamedTuple):
    """The steps are taken twice: for the sharp potentials, and then for the slow ones in what those leave."""

    high_pass_hz: float  # below it, the tails of all units outweigh the spikes
    low_pass_hz: float
    spike_deviations: float  # of the background; a higher peak may be a firing
    rounds: Rounds
    evidence_a_firing: float  # that a unit needs; slow waves of the background look alike by chance, so they need more
    max_tracks: int  # that it follows at once; time grows with their square


SHARP_BAND = Band(250.0, 4800.0, 3.3, (0.03, 0.12, 0.3, None, None), 0.0, 30)
SLOW_BAND = Band(200.0, 1800.0, 2.7, (0.12, 0.3, None), 0.5, 6)

# 1. Sharpening
QUIET_SHARE = 0.4  # of the signal, that is taken as its background
VARIABILITY_SHARE = 0.04  # of a potential's power, that changes from one firing to the next
JITTER_HZ = 1100.0  # where jitter doubles that share
SPECTRUM_FLOOR_SHARE = 0.001  # of the spectrum's peak: a band that a filter emptied must not be amplified
NOISE_FLOOR_SHARE = 0.01  # of the largest peaks, so that a signal with no noise still has a scale
SWAY_SHARE = 0.3  # if the tracks' sizes follow the background by more, the signal is levelled and decomposed again
LEAST_SWAY = 0.1  # of the background; a smaller change is taken for chance

# 2. Seeding: a shape that recurs among the unexplained spikes becomes a track
SEED_PEAK_DEVIATIONS = 4.2  # of the background; noise reaches this about once in 2 s
SEED_NOISE_ENERGY = 70.0  # that the background alone puts between two copies
SEED_RADIUS_SPREADS = 2.5  # takes in most of a shape's firings
MIN_SEED_ENERGY = 75.0  # noise alone recurs up to about this
AMPLE_SEED_ENERGY = 120.0  # a weaker seed must also reach the next share of the largest track's energy
MIN_SEED_SHARE = 0.03  # what a large potential's variability leaves behind
MIN_LATE_SEED_HZ = 0.6  # the rate of a seed among known tracks; overlaps that look alike are rarer
SEED_CLAIM_SHARE = 0.08  # of a seed's energy; a spike this near it starts no other


# 3. Matching: the templates
class Adaptation(NamedTuple):
    memory: float  # the time in which a firing's shape loses its weight
    stiffness: float  # the weight of the unit's average, in firings


# From a unit that each breath changes to one that holds still. A unit gets the one that best predicts its firings.
ADAPTATIONS = (
    Adaptation(60.0 * SAMPLES_PER_MS, 0.01),
    Adaptation(120.0 * SAMPLES_PER_MS, 0.1),
    Adaptation(300.0 * SAMPLES_PER_MS, 0.6),
    Adaptation(1000.0 * SAMPLES_PER_MS, 3.0),
    Adaptation(1000.0 * SAMPLES_PER_MS, 30.0),
)
NEAREST_FIRINGS = 2  # either side, whose shapes a template follows
DOUBTFUL_MISFIT = 0.15  # a firing that fits this badly counts half
CLIPPED_SPREADS = 1.5  # a sample further from the mean is an overlap, and counts as if it were this far
FADING_ERRORS = 2.5  # a template fades out where its power is no more than so many times its error
ADAPTING_SHARE = 0.3  # of the scatter; where a template has less power, it does not adapt

# 3. Matching: the rhythm
USUAL_INTERVALS = (30.0 * SAMPLES_PER_MS, 250.0 * SAMPLES_PER_MS)  # from 33 Hz down to 4
VARIATION = 0.13  # of the interval, as expected of a voluntary unit
VARIATION_LIMITS = (0.1, 0.18)
MISSED_SHARE = 0.1  # of the firings, as expected of any unit
IRREGULAR_SHARE = 0.1  # of the intervals, the same
PRIOR_FIRINGS = 15.0  # the weight of those three expectations
PAUSE_SAMPLES = 300.0 * SAMPLES_PER_MS  # the median of the irregular intervals
REFRACTORY_SAMPLES = 40.0 * SAMPLES_PER_MS  # a shorter interval grows rarer with the square
NEAR_INTERVALS = 4  # either side, that tell how fast a unit fires just then
NEAR_INTERVAL_SPREAD = 0.5  # one that is further from the usual interval is more likely a mistake

# 3. Matching: the search at each spike
SETTLED_ENERGY = 80.0  # a spike is passed over if no more than this is left there,
SETTLED_SHARE = 0.012  # plus this share of what is explained,
ON_TIME_COST = 7.0  # and none of its firings costs more than this by its rhythm
LEAST_FIRING_COST = 4.0  # however well it keeps time, or a rhythm would be found in noise
SEARCH_STARTS = 4  # single potentials that the search may build on
GOOD_SCORE = -55.0  # it takes no further start once it has this; a good fit on time scores about -35
GIVE_UP_SCORE = 35.0  # a combination that scores this much less than the best gets no further potential
BACKGROUND_ENERGY = 45.0  # that 1.2 ms of residual may hold before it counts as more than background
RESIDUAL_WEIGHT = 1.9  # of the logarithm of that, in the score
TEMPLATE_VARIANCE = 4.5  # of the background along a template, since it is still correlated
GAIN_SPREAD = 0.15  # of a potential's size, from one firing to the next
MAX_GAIN_CHANGE = 0.35  # with more, one template would pass for its neighbours
BAD_MISFIT = 0.28  # worse than a unit's own variability, so the spike may be another's

# 4. Regrouping: the score of a track
RHYTHM_WEIGHT = 1.3  # beside the shapes', since a slight move changes a unit's shape but not its rhythm
UNIT_COST = 25.0  # of one more unit
CHANCE_RATE = 10 / RATE_HZ  # of spikes that keep no rhythm
SHAPE_MEMORY_SAMPLES = 400.0 * SAMPLES_PER_MS  # of a steady unit; a moving one is predicted by its last firing or two
STRANGER_SHARE = 0.5  # of a spike's energy: how far from it another unit's spike usually is
NOISE_ENERGY = 30.0  # between two firings of one unit,
JIGGLE_SHARE = 0.01  # with this share of their own energy
NOVEL_SHARE = 0.005  # of the firings, that look like none before them
LOCKED_SHARE = 0.4  # of a track's firings, at one lag from another's; chance gives a few percent

# 4. Regrouping: splitting, exchanging, joining and dropping
MIN_TRACK_FIRINGS = 4  # fewer can look alike by chance
SAME_FIRING = 5 * SAMPLES_PER_MS  # nearer firings are one potential
REGULAR_SCORE = 0.3  # for each firing, from its rhythm; a track with more is no mixture of two
SPLIT_LEEWAY = 13.0  # by which the parts may score less, while there are rounds left in which they can join again
CLUSTER_LEEWAY = 0.9  # the same, for each firing besides, if they are parted by shape and so have gaps to fill
CONFUSABLE_LIKENESS = 0.85  # of two tracks that may be taken for each other
MAX_LAG = 112  # between two tracks of one unit, which may be centred on different spikes of its potential
JOIN_LIKENESS = 0.44  # of two tracks that are worth scoring as one
CLASH_SHARE = 0.35  # of the usual interval; nearer firings are two units'
MAX_CLASHES = 0.25  # of the firings; with more, two tracks are not scored as one,
TWIN_LIKENESS = 0.95  # unless they are this alike
MAX_TRACK_MISFIT = 0.8  # a template that leaves more is matching noise
MIN_TRACK_SCORE = -1.0  # for each firing; a track that is only begun may still improve

# 4. Regrouping: further attempts
QUICK_MEMORY_SAMPLES = 120 * SAMPLES_PER_MS  # a track that adapts with no longer a memory changes quickly
CONFUSABLE_TRACKS = 3  # that change quickly and look like another; with fewer, one attempt is made
AGREEING_ATTEMPTS = 4.0  # that must find each such track; one that finds half of it counts as a half
MAX_ATTEMPTS = 12
SPREAD_RANGE = 3.0  # the most by which an attempt multiplies or divides the spreads of its rounds

# 5. Selection: which tracks are motor units
MIN_UNIT_FIRINGS = 6
SHAPE_WEIGHT = 0.25  # beside the rhythm's, since a track's spikes were chosen for their shape
UNIT_EVIDENCE = 3.0  # that a unit needs, besides what its band asks for each firing
MAX_UNIT_MISFIT = 0.4  # worse, and it is a mixture
SATELLITE_SAMPLES = 40 * SAMPLES_PER_MS  # the longest potential

# 5. Selection: retracing a faint unit
FAINT_ENERGY = 800.0  # a unit with less has its whole train chosen again
RETRACING_WEIGHT = 0.6  # of a firing's score, which makes too much of a background that is itself like spikes
RETRACING_BONUS = 3.5  # for each firing, since the unit is known to be there

# Blocks: the rests between contractions
BRIEF_REST_SAMPLES = 2 * RATE_HZ  # a longer rest is shortened
REST_MARGIN_SAMPLES = RATE_HZ // 2  # of such a rest, that stay beside each contraction
FIRINGS_IN_MARGIN = 3  # of one unit; with so many, the rest may hold more of them, and is sorted whole
SHIFT_TO_REST_SAMPLES = 3 * RATE_HZ  # by which a block's edge may move, so as not to cut a contraction
BURST_EDGE_SAMPLES = 0.3 * RATE_HZ  # a move this near to a contraction's start or end was made in the rest

# Blocks: where the needle moved
MOVE_SIDE_SAMPLES = 2 * RATE_HZ  # either side of a moment, whose spikes say whether the needle moved then
SUDDEN_SIDE_SAMPLES = 1.5 * RATE_HZ  # the spikes this near must say so too, or it was only a drift
MIN_BLOCK_SAMPLES = 2 * RATE_HZ  # in which a slow unit fires often enough to be found
OVERLAP_SAMPLES = RATE_HZ  # by which a block reaches into the next at one site, for a unit that starts or stops there
RECURRING_DISTANCE = 0.2  # from the most alike of those, as a share of a spike's energy; overlaps and noise are further
SLIGHT_DISTANCE = 0.015  # the same, of a difference that does not matter
SIZE_POWER = 0.4  # of a spike's size, that counts there; a swaying needle changes sizes more than shapes
MOVE_CROSSING_SHARE = 0.36  # of the links that would cross a moment; with fewer, the needle moved

# Blocks: which of their units are the same
SAME_UNIT_LIKENESS = 0.7  # of a block's unit and one of the blocks before
SAME_SITE_CORRELATION = 0.955  # of the shapes of the three closest pairs, either side of a move that was only a nudge
NUDGED_CORRELATION = 0.91  # which is enough if the units also keep their rhythms
UNIT_MEMORY_SAMPLES = 30 * RATE_HZ  # of a unit's silence; by then the needle may be elsewhere, so the unit must be
RETURNING_LIKENESS = 0.95  # this like its old shape, which 1 in 400 units of other N2001 sites is,
RETURNING_AT_SITE_LIKENESS = 0.8  # or only this like it where the three closest pairs are, on average,
UNMOVED_LIKENESS = 0.92  # this alike
MAX_SILENT_UNITS = 50  # that are remembered for so long, which keeps the time linear
MIN_BLOCK_SHARE = 0.12  # of the blocks of the units beside it; a train in fewer is a unit only if it is the largest,
CLEAR_FIRINGS = 20  # or has this many firings and is not faint
