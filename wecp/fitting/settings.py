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

#: Flat cliques are tried only if at most this share of all pairs has a negative weight.
MOST_NEGATIVE = 0.1

#: Flat cliques are the answer at once if their unevenness is below this, and they are tight.
EVEN = 0.05
#: Flat cliques are *tight* if their looseness is below this.
TIGHT = 0.18

#: Otherwise a second flat fit starts from the loose groups. The better of the two flat fits is the
#: answer if its unevenness is below this.
NEARLY_EVEN = 0.15
#: No second flat fit is made if the unevenness of the first is above this.
FAR_FROM_EVEN = 0.2

#: On a graph of more edges than this, the first flat fit is reported while it is being built.
SLOW_START = 200_000

#: On a graph of fewer edges than this, the first flat fit and the one that starts from the loose
#: groups are both improved before they are compared.
QUICK_DESCENT = 10_000

#: A flat clique's *margin* is the description length that it saves, net, divided by the length of
#: its own description. To stay, it needs a margin of the share of covered edges that the fit gets
#: wrong, but never more than this.
MOST_MARGIN = 0.22
#: A flat clique's support is tanh(margin / this).
SOME_MARGIN = 0.2

# Groups in a network.

#: The fewest vertices of a group.
SMALLEST = 3

#: The cost of each pair in a group, in the Potts model that proposes groups. Each edge in a group
#: gains (weight / mean weight) · cosine, where the cosine is that of its ends' rows of weights.
PAIR_COST = 0.15

#: The rounds in which whole groups may merge, after single vertices have moved.
MERGINGS = 2


class Thresholds(NamedTuple):
    """The thresholds that a vertex must pass to be in a group."""

    #: The share of the group's density that a vertex's edges to the group need, for it to join.
    join: float
    #: The share that they need for it to stay.
    stay: float
    #: The surprise that joining takes, in nats.
    surprise: float


#: The thresholds when vertices first choose their groups, by edges weighted with the cosines.
BY_COSINES = Thresholds(join=0.5, stay=0.25, surprise=0)
#: The thresholds when they choose again, by the plain weights.
BY_WEIGHTS = Thresholds(join=0.5, stay=0, surprise=15)
#: The rounds of choosing by the plain weights.
ROUNDS_BY_WEIGHTS = 2

# Chance.

#: The false discovery rate of the significant groups: the share that chance is expected to explain.
FALSE_SHARE = 0.1

#: A laxer false discovery rate. The groups that pass only this one are *doubtful*. They are kept if
#: there are significant groups too, which show that the network is far from chance: real networks
#: have many true groups of three and four that are no great surprise.
DOUBTFUL_SHARE = 0.5

#: The factor on the support of a doubtful group.
DOUBTFUL_SUPPORT = 0.5

#: The most times that the graph is rewired.
MOST_REWIRINGS = 10
#: Rewiring ends sooner once it has given this many groups.
ENOUGH_BY_CHANCE = 300
#: Swaps for each edge in one rewiring.
SWAPS_PER_EDGE = 3

#: When a table's group is tested against chance, a pair is taken to have at least this chance of
#: an unusually high weight.
LEAST_DENSITY = 0.003
#: A table's group needs this many nats of surprise beyond ln(number of vertex sets of its size).
LEAST_SURPRISE = 2

# Tables.

#: A graph is a table if over this share of its known pairs have a weight.
DENSE = 0.3
#: A table also has more than this many different weights.
FEW_VALUES = 5

#: A pair *stands out* if its weight is this many standard deviations above what the model gives.
STANDS_OUT = 3
#: In a table each member of a group has a *strength*, and the group adds to a pair the product of
#: its ends' strengths. A member needs a strength of this many standard errors.
BEYOND_DOUBT = 5

#: A *cut-off table* is a table whose light weights were dropped. A network is taken for one if its
#: groups hold over this share of its edges.
CUT_OFF_SHARE_INSIDE = 0.9
#: Under `--threshold`, which says that light weights were dropped, they need hold only this share.
THRESHOLD_SHARE_INSIDE = 0.6

#: The most vertices of a cut-off table.
MOST_CUT_OFF = 2500
#: In a cut-off table, `BEYOND_DOUBT` and `WEAKEST` are multiplied by this.
CUT_OFF_EVIDENCE = 0.5

#: `PAIR_COST` for the groups that are proposed in a table. It is higher, since a part of a group
#: later grows to the whole, but a union of two groups never splits.
FINE_PAIR_COST = 0.3

#: A member needs at least this share of the median strength in its group.
WEAKEST = 0.45

#: A background below this many standard deviations is lost in the noise.
FAINT_BACKGROUND = 0.33

#: The rounds that fit the background and the noise.
BACKGROUND_ROUNDS = 6

#: The most weights from which a round learns the noise.
NOISE_SAMPLE = 50_000

#: The most rounds that propose groups in a table.
GRADED_ROUNDS = 3
#: The sweeps after each such round. In a *sweep*, every group chooses its members again.
GRADED_SWEEPS = 6
#: The sweeps between two fits of the background.
SWEEPS_PER_REFIT = 3

# Support.

#: The searches on disturbed data. A group's support is the share of them that find it again.
RESAMPLES = 10
#: A group is found again if some new group has at least this Jaccard index with it.
SAME_GROUP_JACCARD = 0.7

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

#: A group's weight is at least this share of the mean weight of its edges. That matters if most of
#: its pairs have no edge, since its median weight is then 0.
LEAST_WEIGHT_SHARE = 0.1
