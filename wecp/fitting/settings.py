"""The constants that choose between the two models of a fit, and those of the loose model.

*Flat* cliques put one weight on all their pairs. Their *unevenness* says how far their errors
differ between vertices, and their *looseness* is their error as a share of their weight. *Loose*
groups may have unequal or missing pairs. They are sought in a sparse *network*, or in a dense
*table*, where popular vertices make a *background*. A *surprise* is −ln of a chance, in nats. A
group's *support*, from 0 to 1, says how well it stands up to noise. To *rewire* a graph shuffles
its edges and keeps its degrees.

`docs/benchmarks.md` says on which data they were set.
"""

from typing import NamedTuple

# Flat or loose.

#: Flat cliques are tried unless this share of all pairs is negative.
MOST_NEGATIVE = 0.1

#: Flat cliques are the answer at once below this unevenness, if they are tight too.
EVEN = 0.05
#: They are tight below this looseness.
TIGHT = 0.18

#: After a start from the loose groups, they are the answer below this unevenness.
NEARLY_EVEN = 0.15
#: Above this unevenness, no such start is made.
FAR_FROM_EVEN = 0.2

#: On a graph of more edges than this, the first flat fit is reported while it is being built.
SLOW_START = 200_000

#: On a graph of fewer edges than this, the first flat fit and the one that starts from the loose
#: groups are both improved before they are compared.
QUICK_DESCENT = 10_000

#: A flat clique stays only if its net saving is some share of the cost of describing it. That
#: share is higher for noisier data, but never above this.
MOST_MARGIN = 0.22
#: A flat clique's support is tanh(net saving / cost of describing it / this).
SOME_MARGIN = 0.2

# Groups in a sparse graph.

#: The fewest vertices of a group.
SMALLEST = 3

#: What a pair in a group costs, against edges that weigh weight / mean weight · cosine. The cosine
#: is that of the two ends' rows in the weight matrix.
PAIR_COST = 0.15

#: The rounds in which whole groups may merge, after single vertices have moved.
MERGINGS = 2


class Bars(NamedTuple):
    """The thresholds that a vertex must pass to be in a group."""

    #: The shares of the group's density at which a vertex joins, and at which it stays.
    join: float
    stay: float
    #: The surprise that joining takes, in nats.
    surprise: float


#: Vertices choose their groups once by the cosines, and then by the plain weights.
BY_COSINES = Bars(join=0.5, stay=0.25, surprise=0)
BY_WEIGHTS = Bars(join=0.5, stay=0, surprise=15)
#: The rounds of choosing by the plain weights.
ROUNDS_BY_WEIGHTS = 2

# Chance.

#: The share of the groups that may be expected to be false.
FALSE_SHARE = 0.1

#: That share with the doubtful groups included. They are kept where the others show that the
#: network is far from chance: real networks have many true groups of three and four that are no
#: great surprise.
DOUBTFUL_SHARE = 0.5

#: The factor on the support of a doubtful group.
DOUBTFUL_SUPPORT = 0.5

#: The most times that the graph is rewired.
MOST_REWIRINGS = 10
#: Rewiring ends sooner once it has given this many groups.
ENOUGH_BY_CHANCE = 300
#: Swaps for each edge in one rewiring.
SWAPS_AN_EDGE = 3

#: When a table's group is tested against chance, a pair is taken to have at least this chance of
#: an unusually high weight.
LEAST_DENSITY = 0.003
#: A table's group needs this many nats of surprise beyond ln(number of vertex sets of its size).
LEAST_SURPRISE = 2

# Tables.

#: A graph is a table if over this share of its known pairs have a weight.
DENSE = 0.3
#: A table also has more different weights than these.
FEW_VALUES = 5

#: A weight stands out at this many standard deviations.
STANDS_OUT = 3
#: In a table each member of a group has a *strength*, and the group adds to a pair the product of
#: its ends' strengths. A member needs a strength of this many standard errors.
BEYOND_DOUBT = 5

#: A network is a table cut off at its lightest weight if its groups hold this share of its edges.
NO_STRAYS = 0.9
#: Under `--threshold`, which says that light weights were dropped, they need hold only this share.
FEW_STRAYS = 0.6

#: The most vertices of such a table.
MOST_CUT_OFF = 2500
#: In such a table, `BEYOND_DOUBT` and `WEAKEST` are multiplied by this.
CUT_OFF_EVIDENCE = 0.5

#: `PAIR_COST` for the groups that are proposed in a table. It is higher, since a part of a group
#: later grows to the whole, but a union of two groups never splits.
FINE_PAIR_COST = 0.3

#: A member needs at least this share of the median strength in its group.
WEAKEST = 0.45

#: A background of fewer standard deviations is lost in the noise.
FAINT_BACKGROUND = 0.33

#: The rounds that fit the background and the noise.
BACKGROUND_ROUNDS = 6

#: The most weights from which a round learns the noise.
NOISE_SAMPLE = 50_000

#: The rounds that propose groups.
GRADED_ROUNDS = 3
#: The sweeps over all groups after each round.
GRADED_SWEEPS = 6
#: The sweeps between two fits of the background.
SWEEPS_A_REFIT = 3

# Support.

#: The searches on disturbed data.
RESAMPLES = 10
#: The Jaccard index at which a group is found again.
SAME = 0.7

#: The share of its edges that a network loses in such a search.
LEFT_OUT = 0.1

#: A table is disturbed by noise of this many of its standard deviations. This is about √2 / 0.9:
#: two samples of a table differ by √2 of them, and a fit's errors show only about 0.9 of the noise,
#: since the groups take up the rest.
SAMPLES_APART = 1.6

#: A cut-off table is disturbed by this many instead, which may take a weight below the cut.
CUT_OFF_NOISE = 0.35

#: The most vertices whose eigenvalues tell a table's noise from its patterns.
SPECTRUM_SAMPLE = 800

#: A group with more gaps than edges gets this share of its edges' weight.
FAINT = 0.1
