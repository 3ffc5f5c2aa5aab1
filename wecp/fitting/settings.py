"""The constants that choose the model, and those of the loose fit.

`docs/benchmarks.md` says on which data they were set.
"""

from typing import NamedTuple

# Flat or loose.

#: Flat cliques are tried unless this share of all pairs is negative.
MOST_NEGATIVE = 0.1

#: They are the answer at once below this unevenness and this looseness,
EVEN, TIGHT = 0.05, 0.18

#: and after a start from the loose groups, below the first. Above the second, none is made.
NEARLY_EVEN, FAR_FROM_EVEN = 0.15, 0.2

#: On a graph of more edges, the first pass reports on its way.
SLOW_START = 200_000

#: On a graph of fewer edges, both starts are improved before they are compared.
QUICK_DESCENT = 10_000

#: What a flat clique saves, over what it costs: the most asked of it, and the unit of support.
MOST_MARGIN, SOME_MARGIN = 0.22, 0.2

# Groups in a sparse graph.

#: The fewest vertices of a group.
SMALLEST = 3

#: What a pair in a group costs, in mean weights times a cosine.
PAIR_COST = 0.15

#: How often whole groups move.
MERGINGS = 2


class Bars(NamedTuple):
    """What a group asks of a vertex."""

    #: The shares of the group's density at which a vertex joins, and at which it stays.
    join: float
    stay: float
    #: The surprise that joining takes, in nats.
    surprise: float


#: Vertices choose their groups once by the cosines, and then by the plain weights.
BY_COSINES = Bars(join=0.5, stay=0.25, surprise=0)
BY_WEIGHTS = Bars(join=0.5, stay=0, surprise=15)
ROUNDS_BY_WEIGHTS = 2

# Chance.

#: The share of the groups that may be expected to be false.
FALSE_SHARE = 0.1

#: The same with the doubtful groups, which are kept where the others show that the network is far
#: from chance. Real networks have many true groups of three and four that are no great surprise.
DOUBTFUL_SHARE = 0.5

#: The factor on the support of a doubtful group.
DOUBTFUL_SUPPORT = 0.5

#: The graph is rewired so often, or until that gives so many groups, by so many swaps an edge.
MOST_REWIRINGS, ENOUGH_BY_CHANCE, SWAPS_AN_EDGE = 10, 300, 3

#: Of a table's pairs, at least this share stand out by chance. A group needs so many nats to spare.
LEAST_DENSITY, LEAST_SURPRISE = 0.003, 2

# Tables.

#: A graph is a table if over this share of its known pairs have a weight, of over so many values.
DENSE, FEW_VALUES = 0.3, 5

#: A weight stands out at so many standard deviations, and a member's strength is beyond doubt.
STANDS_OUT, BEYOND_DOUBT = 3, 5

#: A network is a table cut off at its lightest weight if its groups hold this share of its edges,
#: or the second share under `--threshold`.
NO_STRAYS, FEW_STRAYS = 0.9, 0.6

#: The most vertices of such a table, and the share of the usual evidence that a member needs there.
MOST_CUT_OFF, CUT_OFF_EVIDENCE = 2500, 0.5

#: A pair's cost in the groups that start columns. A part grows whole, but a union never splits.
FINE_PAIR_COST = 0.3

#: A member has at least this share of the median strength.
WEAKEST = 0.45

#: A background of fewer standard deviations is lost in the noise.
FAINT_BACKGROUND = 0.33

#: The rounds that fit the background and the noise.
BACKGROUND_ROUNDS = 6

#: The most weights from which a round learns the noise.
NOISE_SAMPLE = 50_000

#: The rounds that propose groups, the sweeps over all groups after each, and those between two
#: fits of the background.
GRADED_ROUNDS, GRADED_SWEEPS, SWEEPS_A_REFIT = 3, 6, 3

# Support.

#: The searches on disturbed data, and the Jaccard index at which a group is found again.
RESAMPLES, SAME = 10, 0.7

#: The share of its edges that a network loses in such a search.
LEFT_OUT = 0.1

#: Two samples of a table differ by √2 standard deviations of the noise. What a fit leaves shows
#: only about nine tenths of it, since the groups take up the rest.
SAMPLES_APART = 1.6

#: The standard deviations of noise that may take a weight of a cut-off table below the cut.
CUT_OFF_NOISE = 0.35

#: The most vertices whose eigenvalues tell a table's noise from its patterns.
SPECTRUM_SAMPLE = 800

#: A group with more gaps than edges gets this share of its edges' weight.
FAINT = 0.1
