"""The tolerances of the searches and the descent. `ORDER` has what must stay below what."""

# Gains of the equations, which are scaled so that the typical one is 1.

ROUNDING = 1e-15
# Directions between this and the rank cut-off are neither used nor moved along.
NULL_CUTOFF = 1e-13
# Below this is rounding in the coefficients: so weak a direction changes the error by -220 dB.
RANK_CUTOFF = 1e-11
# Above this, no direction comes near the cut-off, and a QR decomposition will do.
WELL_CONDITIONED = 1e-7

# Powers of the error of an exact design. What the search promises, the equations then allow,
# and the descent adds, must together stay under -200 dB.

ADDED_ERROR = 5e-22
EXACT_POWER = 4e-21
EXACT_ALLOWED = 1.01 * EXACT_POWER

# Shares of an error limit. Each later stage needs room inside the one before it.

# Moves along the weakest directions may add this.
ADDED_SHARE = 1e-10
# A projection onto the limit aims this far inside, so that it ends.
PROJECTION_MARGIN = 1e-7
# The design keeps this far inside, so that rounding in the taps cannot carry it over.
ERROR_MARGIN = 1e-4
# The search accepts a length only this far inside, so that the design has error left to spend.
SURVEY_MARGIN = 1e-3

# Shares of the noise gain.

NOISE_MARGIN = 1e-12
# Delays this close in noise are equals, and a limit this close to the least leaves no freedom.
EQUAL_NOISE = LEAST_NOISE_ROOM = 1e-9

# Changes in the logarithm of the cost, and so relative ones.

# About its rounding: a solver takes no step that promises less.
NEGLIGIBLE_STEP = 1e-13
# An iterate must beat the start by this to be shown.
LEAST_GAIN = 1e-9
# A descent has stalled once its latest steps gain less than this: an exact one, and the last
# round of one with an error limit, whose multipliers have only so much accuracy.
EXACT_STALL, LIMITED_STALL = 1e-7, 1e-6
# Penalties aim this far inside their limits, and the rounds end once they are this near the aim.
AIM_MARGIN = 2e-4
# The first round's stall, and the most that a long descent's grows to for each 1000 unknowns.
LOOSEST_STALL = 1e-3
# A symmetric prototype is given up only for this much, which is more than a stall leaves.
ASYMMETRY_GAIN = 2e-3
# Steps that gain this much have never stalled.
SURE_GAIN = 1e-2
# Times the cube of the steps taken: more work done asks for more gain.
IMPATIENCE = 2e-12

# A cost within this factor of its own rounding is as good as zero.
FLOOR_FACTOR = 10
# A limit with less pull than this does not bind.
IDLE_PULL = 1e-12
# In the metric, no filter counts as fainter than this share of the strongest, nor is the noise
# limit's part of the curvature less than this share of a filter's own.
FAINTEST_FILTER, LEAST_SHIFT = 1e-12, 3e-3

ORDER = (
    (ROUNDING, NULL_CUTOFF, RANK_CUTOFF, WELL_CONDITIONED),
    (RANK_CUTOFF**2, ADDED_ERROR, EXACT_POWER, EXACT_ALLOWED, 1e-20 - ADDED_ERROR),
    (ADDED_SHARE, PROJECTION_MARGIN, ERROR_MARGIN, SURVEY_MARGIN),
    (NOISE_MARGIN, LEAST_NOISE_ROOM),
    (NEGLIGIBLE_STEP, LEAST_GAIN, EXACT_STALL, LIMITED_STALL, AIM_MARGIN, LOOSEST_STALL),
    (LOOSEST_STALL, ASYMMETRY_GAIN, SURE_GAIN),
)
