"""The settings that decide what the default method finds, in the order of its steps.

Times are in samples at 20 kHz. An *energy* is a sum of squares of the sharpened signal, whose background has a variance
of 1. A *misfit* is the energy that a firing's template leaves, as a share of the template's own. A *score* or a *cost*
is a natural logarithm of odds. Compiled loops take these values when they are compiled.
"""

from typing import NamedTuple

from needlemg.recording import RATE_HZ, SAMPLES_PER_MS

# The sizes of the arrays
HALF = 4 * SAMPLES_PER_MS  # half the length of a template
LENGTH = 2 * HALF
REACH = 36  # firings within this distance of a spike are chosen together
SLOTS = 4  # the most potentials that may overlap within that distance
CONTEXT = 4 * HALF  # the least overlap of a stretch with the one before; nothing is decided in its first half
BLOCK_SAMPLES = 15 * RATE_HZ  # a longer signal goes in blocks, so that time is linear and memory bounded

# For each round, how far the copies of a new shape may differ, as a share of its energy. None seeds no new tracks.
Rounds = tuple[float | None, ...]


class Band(NamedTuple):
    """The settings for one pass. The first pass finds sharp potentials, and the second slow ones in the residual."""

    high_pass_hz: float  # below this frequency, the tails of all units outweigh the spikes
    low_pass_hz: float
    spike_deviations: float  # a peak above this many standard deviations of the background may be a firing
    rounds: Rounds
    # The evidence that a unit needs for each firing. Slow waves look alike by chance, so the slow band asks for more.
    evidence_a_firing: float
    max_tracks: int  # the most tracks that are followed at once; time grows with the square of their number


SHARP_BAND = Band(250.0, 4800.0, 3.3, (0.03, 0.12, 0.3, None, None), 0.0, 30)
SLOW_BAND = Band(200.0, 1800.0, 2.7, (0.12, 0.3, None), 0.5, 6)

# 1. Sharpening
QUIET_SHARE = 0.4  # the quietest share of the signal, which is taken as its background
VARIABILITY_SHARE = 0.04  # the share of a potential's power that changes from one firing to the next
JITTER_HZ = 1100.0  # the frequency at which jitter doubles VARIABILITY_SHARE
# The spectrum's floor, as a share of its peak, so that a band that a filter emptied is not amplified.
SPECTRUM_FLOOR_SHARE = 0.001
NOISE_FLOOR_SHARE = 0.01  # the least noise, as a share of the largest peaks, so that a noiseless signal has a scale
SWAY_SHARE = 0.3  # if the tracks' sizes follow the background by more, the signal is levelled and decomposed again
LEAST_SWAY = 0.1  # a smaller relative change of the background is taken for chance

# 2. Seeding: a shape that recurs among the unexplained spikes becomes a track
SEED_PEAK_DEVIATIONS = 4.2  # a seed's least peak, in deviations of the background; noise reaches it about once in 2 s
SEED_NOISE_ENERGY = 70.0  # the energy by which the background alone makes two copies of a shape differ
SEED_RADIUS_SPREADS = 2.5  # a seed takes the spikes within this many spreads, which is most of a shape's firings
MIN_SEED_ENERGY = 75.0  # shapes in pure noise recur up to about this energy
AMPLE_SEED_ENERGY = 120.0  # a weaker seed must also reach MIN_SEED_SHARE of the largest track's energy
MIN_SEED_SHARE = 0.03  # the share of a large potential's energy that its variability leaves in the residual
MIN_LATE_SEED_HZ = 0.6  # a seed's least rate once other tracks are known; overlaps that look alike are rarer
# A spike that differs from a seed by no more than this share of its energy starts no other seed.
SEED_CLAIM_SHARE = 0.08


# 3. Matching: the templates
class Adaptation(NamedTuple):
    """How quickly a template follows changes in its unit's shape."""

    memory: float  # the time in which a firing's shape loses its weight
    stiffness: float  # the weight of the unit's average, in firings


# These range from a unit that changes with each breath to a steady one. A unit gets whichever best predicts its
# firings.
ADAPTATIONS = (
    Adaptation(60.0 * SAMPLES_PER_MS, 0.01),
    Adaptation(120.0 * SAMPLES_PER_MS, 0.1),
    Adaptation(300.0 * SAMPLES_PER_MS, 0.6),
    Adaptation(1000.0 * SAMPLES_PER_MS, 3.0),
    Adaptation(1000.0 * SAMPLES_PER_MS, 30.0),
)
NEAREST_FIRINGS = 2  # a template follows the shapes of this many firings on each side
DOUBTFUL_MISFIT = 0.15  # a firing that fits this badly counts half
CLIPPED_SPREADS = 1.5  # a sample further from the mean is an overlap, and counts as if it were this far
FADING_ERRORS = 2.5  # a template fades out where its power is no more than this many times its error
ADAPTING_SHARE = 0.3  # a template hardly adapts where its power is under this share of the firings' scatter

# 3. Matching: the rhythm
USUAL_INTERVALS = (30.0 * SAMPLES_PER_MS, 250.0 * SAMPLES_PER_MS)  # from 33 Hz down to 4
VARIATION = 0.13  # the coefficient of variation that is expected of a voluntary unit's intervals
VARIATION_LIMITS = (0.1, 0.18)
MISSED_SHARE = 0.1  # the share of a unit's firings that its train is expected to lack
IRREGULAR_SHARE = 0.1  # the share of a unit's intervals that are expected to keep no rhythm
PRIOR_FIRINGS = 15.0  # the weight, in firings, of VARIATION, MISSED_SHARE and IRREGULAR_SHARE
PAUSE_SAMPLES = 300.0 * SAMPLES_PER_MS  # the median of the irregular intervals
# Below this length, an interval's likelihood falls with the square of the length.
REFRACTORY_SAMPLES = 40.0 * SAMPLES_PER_MS
NEAR_INTERVALS = 4  # this many intervals on each side give a unit's rate at a moment
NEAR_INTERVAL_SPREAD = 0.5  # an interval that differs from the usual one by a greater share is likely to be a mistake

# 3. Matching: the search at each spike
# A spike is not searched again if its residual is under SETTLED_ENERGY plus SETTLED_SHARE of the explained energy, and
# its firings are on time.
SETTLED_ENERGY = 80.0
SETTLED_SHARE = 0.012  # the share of the explained energy that may be left at a settled spike
ON_TIME_COST = 7.0  # a firing is on time if its cost, from its unit's rhythm, is no more than this
LEAST_FIRING_COST = 4.0  # even a firing that is exactly on time costs this, or a rhythm would be found in noise
SEARCH_STARTS = 4  # how many single potentials the search may start from
GOOD_SCORE = -55.0  # the search makes no further start above this score; a good fit on time scores about -35
GIVE_UP_SCORE = 35.0  # a combination that scores this much less than the best gets no further potential
BACKGROUND_ENERGY = 45.0  # the energy that 1.2 ms of residual may hold before it counts as more than background
RESIDUAL_WEIGHT = 1.9  # the weight in the score of the logarithm of the residual's energy
TEMPLATE_VARIANCE = 4.5  # the background's variance along a template; over 1, since the background is still correlated
GAIN_SPREAD = 0.15  # the relative spread of a potential's size from one firing to the next
MAX_GAIN_CHANGE = 0.35  # with a greater change of size, one template would match its neighbours' potentials
BAD_MISFIT = 0.28  # a greater misfit exceeds a unit's own variability, so the spike may be another unit's

# 4. Regrouping: the score of a track
# The weight of a track's rhythm against its shapes. A slight move changes a unit's shape but not its rhythm.
RHYTHM_WEIGHT = 1.3
UNIT_COST = 25.0  # the cost of one more unit
CHANCE_RATE = 10 / RATE_HZ  # the assumed rate, per sample, of spikes that keep no rhythm
# How long a steady unit's shapes predict later ones. A changing unit is predicted by its last firing or two.
SHAPE_MEMORY_SAMPLES = 400.0 * SAMPLES_PER_MS
STRANGER_SHARE = 0.5  # the usual difference between two units' spikes, as a share of a spike's energy
NOISE_ENERGY = 30.0  # the energy by which noise makes two firings of one unit differ
JIGGLE_SHARE = 0.01  # the share of their own energy by which two firings differ besides
NOVEL_SHARE = 0.005  # the share of a unit's firings that look like none before them
# A track is locked to another if this share of its firings are at one lag from the other's. Chance gives a few percent.
LOCKED_SHARE = 0.4

# 4. Regrouping: splitting, exchanging, joining and dropping
MIN_TRACK_FIRINGS = 4  # fewer spikes can look alike by chance
SAME_FIRING = 5 * SAMPLES_PER_MS  # nearer firings are one potential
REGULAR_SCORE = 0.3  # a track whose rhythm scores more than this for each firing is not a mixture of two units
SPLIT_LEEWAY = 13.0  # how much less than the whole its parts may score, while rounds remain in which they can rejoin
CLUSTER_LEEWAY = 0.9  # further leeway for each firing when a track is split by shape, since the parts have gaps to fill
CONFUSABLE_LIKENESS = 0.85  # two tracks that are more alike than this may be taken for each other
MAX_LAG = 112  # the greatest lag between two tracks of one unit, which may centre on different spikes of its potential
JOIN_LIKENESS = 0.44  # two tracks that are at least this alike are worth scoring as one
CLASH_SHARE = 0.35  # two firings clash, and suggest two units, if they are closer than this share of the usual interval
MAX_CLASHES = 0.25  # two tracks are not scored as one if a greater share of the shorter track's firings clash
TWIN_LIKENESS = 0.95  # tracks that are this alike are scored as one despite their clashes
MAX_TRACK_MISFIT = 0.8  # a template that leaves more is matching noise
MIN_TRACK_SCORE = -1.0  # the least score for each firing; it is low because a new track may still improve

# 4. Regrouping: further attempts
QUICK_MEMORY_SAMPLES = 120 * SAMPLES_PER_MS  # a track whose `Adaptation.memory` is no longer than this changes quickly
CONFUSABLE_TRACKS = 3  # further attempts are made only if this many tracks change quickly and look like another
AGREEING_ATTEMPTS = 4.0  # how many attempts must find each such track; finding half of its firings counts as a half
MAX_ATTEMPTS = 12
SPREAD_RANGE = 3.0  # the most by which an attempt multiplies or divides the spreads of its rounds

# 5. Selection: which tracks are motor units
MIN_UNIT_FIRINGS = 6
SHAPE_WEIGHT = 0.25  # the weight of shapes against rhythm; it is low since a track's spikes were chosen for their shape
UNIT_EVIDENCE = 3.0  # the evidence that a unit needs, besides its band's `evidence_a_firing`
MAX_UNIT_MISFIT = 0.4  # a track with a greater median misfit is a mixture of units
SATELLITE_SAMPLES = 40 * SAMPLES_PER_MS  # the length of the longest potential

# 5. Selection: retracing a faint unit
FAINT_ENERGY = 800.0  # a unit with less energy has its whole train chosen again
RETRACING_WEIGHT = 0.6  # the weight of a firing's score, which is overconfident where the background is itself spiky
RETRACING_BONUS = 3.5  # added to each firing's score, since the unit is known to be there

# Blocks: the rests between contractions
BRIEF_REST_SAMPLES = 2 * RATE_HZ  # a longer rest is shortened
REST_MARGIN_SAMPLES = RATE_HZ // 2  # this much of a shortened rest stays beside each contraction
# If a unit fires this often in a margin, it may fire in the rest too, so the rest is sorted whole.
FIRINGS_IN_MARGIN = 3
SHIFT_TO_REST_SAMPLES = 3 * RATE_HZ  # how far a block's edge may move, so as not to cut a contraction
BURST_EDGE_SAMPLES = 0.3 * RATE_HZ  # a move this near to a contraction's start or end was made in the rest

# Blocks: where the needle moved
MOVE_SIDE_SAMPLES = 2 * RATE_HZ  # the spikes within this time of a moment show whether the needle moved then
# The spikes within this shorter time must show the move too, or it was only a drift.
SUDDEN_SIDE_SAMPLES = 1.5 * RATE_HZ
MIN_BLOCK_SAMPLES = 2 * RATE_HZ  # long enough for a slow unit to fire often enough to be found
# How far a block reaches into the next at the same site, for a unit that starts or stops there.
OVERLAP_SAMPLES = RATE_HZ
# A spike recurs if a nearby spike differs from it by less than this share of its energy. Overlaps and noise differ
# more.
RECURRING_DISTANCE = 0.2
SLIGHT_DISTANCE = 0.015  # a difference of this share of a spike's energy does not matter
# Spikes are compared with their sizes raised to this power, since a swaying needle changes sizes more than shapes.
SIZE_POWER = 0.4
MOVE_CROSSING_SHARE = 0.36  # the needle moved at a moment that is crossed by a smaller share of the expected links

# Blocks: which of their units are the same
SAME_UNIT_LIKENESS = 0.7  # the least likeness for a block's unit to be a unit of the blocks before
# A move was only a nudge if the shapes of the three closest pairs of units across it correlate this well.
SAME_SITE_CORRELATION = 0.955
NUDGED_CORRELATION = 0.91  # this lower correlation is enough if the units also keep their rhythms
# After a longer silence the needle may be elsewhere, so a unit needs a closer likeness.
UNIT_MEMORY_SAMPLES = 30 * RATE_HZ
RETURNING_LIKENESS = 0.95  # the likeness needed after such a silence; 1 in 400 units of other N2001 sites reaches it
RETURNING_AT_SITE_LIKENESS = 0.8  # the likeness needed instead if the needle has not moved
UNMOVED_LIKENESS = 0.92  # the needle has not moved if the three closest pairs of units are this alike on average
MAX_SILENT_UNITS = 50  # the most units that are remembered through a long silence, which keeps the time linear
# A unit must be in this share of the blocks of the longest-lasting unit beside it, unless it is the largest or is
# clear.
MIN_BLOCK_SHARE = 0.12
CLEAR_FIRINGS = 20  # a unit is clear if it has this many firings and is not faint
