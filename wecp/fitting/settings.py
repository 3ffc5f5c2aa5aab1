"""The constants that choose the model, and those of the loose fit.

`docs/benchmarks.md` says on which data they were set.
"""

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

#: What a pair in a group costs, in mean weights times a cosine; and how often whole groups move.
RESOLUTION, MERGINGS = 0.15, 2

#: The share of a group's density at which a vertex joins, that at which it stays, and the surprise
#: in nats that joining takes: by the cosines, and then by the plain weights.
JOINING, SURE, SURE_ROUNDS = (0.5, 0.25, 0), (0.5, 0, 15), 2

# Chance.

#: The share of the groups that may be expected to be false.
FALSE_SHARE = 0.1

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

#: The resolution of the groups that start columns. A part grows whole, but a union never splits.
FINE_RESOLUTION = 0.3

#: A member has at least this share of the median strength.
WEAKEST = 0.45

#: A background of fewer standard deviations is lost in the noise.
FAINT_BACKGROUND = 0.33

#: The rounds that fit the background, each with the noise of at most so many weights.
BACKGROUND_ROUNDS, NOISE_SAMPLE = 10, 50_000

#: The rounds that propose groups, the sweeps over all groups after each, and those between two
#: fits of the background.
GRADED_ROUNDS, GRADED_SWEEPS, SWEEPS_A_REFIT = 3, 6, 3

# Support.

#: The searches on disturbed data, and the Jaccard index at which a group is found again.
RESAMPLES, SAME = 10, 0.7

#: A graph loses this share of its edges, and a table gets so much of its noise again.
LEFT_OUT, MORE_NOISE = 0.1, 0.7

#: A group with more gaps than edges gets this share of its edges' weight.
FAINT = 0.1
