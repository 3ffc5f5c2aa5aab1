"""The tuning constants of `heuristics`. The annealing schedules are in `schedules`.

Each section names the module that uses its constants and explains their terms. *Work* is counted in
elementary steps of compiled code. A *draft* is a set of cliques that add up to the edges, but may
*overload* a vertex: exceed its weight. A *column* is a clique inside a local search, and a *miss*
is an *entry* (an edge or a vertex weight) that the columns do not add up to. A *sweep* is one pass
of a local search over the graph.
"""

# Subtracting likely cliques one by one: see `peeling`. The *evidence* for a clique is a sign that
# it belongs to a best solution. A clique that is taken without evidence is a *guess*.

#: How many of a vertex's lightest edges are looked at.
EDGES_EXAMINED = 8

#: After this many guesses, peeling stops seeking evidence and goes on greedily.
MOST_GUESSES = 1000

#: A graph is full if this share of its pairs are edges.
FULL_DENSITY = 0.95
#: A full graph of n vertices gets about this number / n guesses, in place of `MOST_GUESSES`.
GUESSES_TIMES_N_IF_FULL = 4000

#: Seconds between two looks at the clock.
SECONDS_BETWEEN_CHECKS = 0.1
#: Peeling shortens the output, and so saves time in writing it. Near the deadline it may go on
#: while its own time is at most that saving, plus this many seconds for each edge of the graph.
GRACE_SECONDS_PER_EDGE = 1e-6

# Peeling large graphs: see `drafting`.

#: Peeling keeps a bitset for each vertex and each binary digit of the weights. A graph that would
#: need more than this many is reduced or cut up first.
MOST_BITSETS = 200_000

#: A graph is sparse if it has fewer than this many edges for each vertex.
SPARSE = 20

# Taking off nearly certain cliques: see `stripping`.

#: The most rounds of stripping. Later rounds are too often wrong.
MOST_STRIPPING_ROUNDS = 8

# Annealing: see `annealing`.

#: The search has a column for each use of a clique, so it suits entries of up to this weight.
HEAVIEST = 2000

#: Missing a vertex weight costs this many times as much as missing an edge of the same weight.
VERTEX_STIFFNESS = 3

#: The work charged for Python's overhead in a sweep. On a tiny graph it exceeds the sweep itself.
WORK_PER_ANNEALING_SWEEP = 5000

#: The most sweeps that are added after the main search, to remove its last misses.
EXTRA_SWEEPS = 400
#: The extra sweeps end when the total work is this many times that of the main search.
EXTRA_WORK = 2.5
#: The extra sweeps also end when the misses have grown by this factor.
HOPELESS_GROWTH = 3

#: The most edges of a graph that may be annealed without merging its twins (vertices with the same
#: weights to all others). Leaving them apart can give a better draft.
FEW_EDGES = 15_000
#: The chance that the twins of such a graph are left unmerged.
UNFOLDED_CHANCE = 0.5

# Annealing's state: see `compiled/search`.

#: The most flips (a vertex joining or leaving a column) in one compound move.
MOST_CHAIN_FLIPS = 5

#: The membership lists get this many times the space that they fill at first. Untouched space takes
#: no memory.
SPACE_PER_LINK = 16

# The columns that a vertex may join in annealing: see `compiled/options`.

#: Where columns may hold non-edges, a vertex considers joining a column if at least this share of
#: the members are its neighbours.
LEAST_SHARE = 0.25

# Annealing's moves: see `compiled/sweeps`.

#: A flip that costs more than this many times the temperature is rejected without a random draw.
HOPELESS_FLIP = 8

# Large neighbourhood search: see `lns`. A *region* is the sum of some cliques of a draft, which is
# solved anew. On the way it may be stripped, decoded or rounded: see the sections on those.

#: The fixed work charged for setting up a region.
WORK_PER_REGION = 5_000_000
#: The further work charged for each edge of a region.
WORK_PER_REGION_EDGE = 300
#: The least work that a region's search gets for each clique.
LEAST_WORK_PER_CLIQUE = 50_000
#: The most work that a region's search gets for each clique.
MOST_WORK_PER_CLIQUE = 2_000_000

#: The number of rounds of stripping is drawn from these values.
STRIPPING_ROUNDS = 1, 8, 8

#: The chance that stripping takes off only cliques that the old draft has too.
AGREEMENT_CHANCE = 0.6

#: The chance that a small region is stripped.
STRIPPING_CHANCE = 0.4
#: The chance that a region's search starts from the old cliques.
WARM_CHANCE = 0.3

#: The chance that a region is decoded, if its weights are heavy and vary widely.
DECODING_CHANCE = 0.25
#: The chance that the LP of a region with heavy weights is rounded.
ROUNDING_CHANCE = 0.3
#: The most edges of a region that is rounded.
MOST_EDGES_ROUNDED = 5000

#: With more overloaded vertices than this, one region may lie around them all.
FEW_OVERLOADED = 4
#: The chance that such a region is tried.
AROUND_ALL_CHANCE = 0.5
#: The most times that such a region is widened by the cliques that overlap it.
MOST_WIDENINGS = 3
#: The largest share of the draft's cliques that such a region may have.
AROUND_ALL_SHARE = 0.1

#: The fewest sweeps of a small region's search.
REGION_SWEEPS = 20

# Choosing the cliques to solve anew: see `regions`.

#: The most pairs of vertices, over all its cliques, that a region may have.
MOST_PAIRS = 1_500_000

#: `regions.doubtful` returns the latest or the smallest cliques of a draft. Their share of all its
#: cliques is drawn between these bounds.
DOUBTFUL_SHARES = 0.3, 0.6

#: The fewest cliques that a *nearby* region, one grown from a clique by overlaps, aims at.
FEWEST_NEARBY = 8
#: The most cliques that a nearby region aims at.
MOST_NEARBY = 250

#: The higher this power, the more likely a region starts from a recently added clique.
RECENCY_POWER = 2
#: No clique in a nearby region is more than this many times as large as the region's first clique.
MOST_SIZE_RATIO = 12

#: A clique's score for joining a region is its squared overlap, divided by its size to this power.
OUTSIDE_POWER = 1.5

# Ruin and recreate: see `compiled/recreating`. A *move* removes some overlapping cliques, and
# covers their sum anew.

#: The most cliques that a move picks for removal by a random draw for each.
MOST_DRAWN = 40
#: The most cliques that a move removes, and the most that it creates.
MOST_RUINED = 400

#: A clique of s vertices costs 1 - EVENNESS·log(s), which leads the search across plateaus.
EVENNESS = 0.03

#: What a unit of a vertex's overload costs, in cliques.
PENALTY = 8.0
#: The highest temperature to start from, in cliques.
MOST_TEMPERATURE = 0.3

#: The most table cells (vertices times clique slots). A larger search is skipped.
MOST_CELLS = 50_000_000

# Recovering cliques from widely varying weights: see `decoding`.

#: Decoding applies if the median weight is at least this many times the weights' common divisor.
WIDELY_VARYING_RATIO = 200

# Decoding lowers a score of the weights that are still uncovered. Each uncovered entry scores 1,
# which is the unit of the costs below. What a clique or a member *saves* is the fall in that score.

#: The bounds between which the cost of a *novelty* is drawn. That is a distinct value among a
#: vertex's uncovered weights that is not the weight of one of its cliques. A vertex with the
#: uncovered weights 5, 5 and 7 has two novelties, or one if it lies in a clique of weight 7.
NOVELTY_COSTS = (0.25, 0.6)
#: The bounds between which the cost of a vertex's membership of a clique is drawn.
MEMBER_FEES = (-0.05, 0.2)

#: The factor on the penalty for a vertex whose uncovered edges outweigh its own remaining weight.
PRESSURE = 1.5

#: A clique must save this much more than a clique of one edge does.
LEAST_SAVING = 0.6

#: What a clique must save to be safe from removal, in the first sweep.
FIRST_CLIQUE_THRESHOLD = 80
#: What a clique must save to be safe from removal, in the last sweep.
LAST_CLIQUE_THRESHOLD = 4
#: What a member must save to be safe from being dropped, in the first sweep.
FIRST_MEMBER_THRESHOLD = 1.0

#: The fewest sweeps of a decoding run.
DECODING_SWEEPS = 6

#: The work charged for Python's overhead in a sweep.
WORK_PER_DECODING_SWEEP = 30_000

# Decoding's state: see `compiled/leftovers`.

#: Places in the membership lists for each matrix entry. Untouched space takes no memory.
SPACE_PER_ENTRY = 25

# Decoding's moves: see `compiled/growing`.

#: A vertex that saves more than this joins at once, without being compared with other candidates.
CLEAR_SAVING = 2.5

#: A column may grow until its cost is this far above its best, in case later vertices repay that.
MOST_UPHILL = 20.0

#: A vertex joins a column even if that raises the cost by up to this much.
JOINING_SLACK = 0.05
#: The width of the uniform noise on a vertex's cost of joining.
JOINING_NOISE = 0.3

#: An edge whose remaining weight occurs nowhere else at either of its ends starts a column only by
#: chance. The chance is this number divided by the lower degree of its ends.
UNIQUE_WEIGHT_TRIES = 20

# Rounding the LP: see `rounding`.

#: The L1 penalty on the LP's dual prices, which keeps most of them at zero.
SPARSITY = 1e-4
#: The relative gap at which the LP counts as solved.
GAP = 1e-3

#: If rounding overloads a vertex, the LP is solved again with a margin: each vertex's weight is
#: lowered by this number times its degree.
MARGIN = 4

#: What a unit of a vertex's margin costs, in cliques, if it is given up.
MARGIN_PENALTY = 10
#: What a unit of a vertex's overload costs, in cliques.
OVERLOAD_PENALTY = 1000

#: The most edges for which the LP is solved exactly. With more, an approximate solution is rounded,
#: which may miss the vertex weights.
MOST_SOLVED = 15_000

#: An LP value this little below an integer is rounded up to it.
ROUNDING_SLACK = 0.02

# Choosing unknown vertex weights that give the weight matrix a low rank: see `low_rank`.

#: Eigenvalues below this share of the largest are taken for zero.
NEGLIGIBLE = 1e-10

#: The most Gauss-Newton steps for one rank.
NEWTON_STEPS = 30

# Lattice reduction: see `compiled/lattice`.

#: The row swaps between two fresh QR factorisations.
SWAPS_AT_ONCE = 20_000
#: The share by which a swap must reduce a squared Gram-Schmidt length.
GAIN = 0.01

# The local search for ranges of weights: see `compiled/breakout`. Each entry has a penalty weight,
# which is what it costs to leave the entry out of its range.

#: An entry's initial penalty weight, towards which the weight decays.
FIRST_WEIGHT = 4

#: The longest tabu tenure, in steps, is drawn from these values.
TENURES = (0, 3, 8)
#: The penalty weights decay every p·(number of entries) steps, with p drawn from these values.
FADING_PERIODS = (1, 3, 10, 30)

#: How many columns are tried when seeking one to empty and reuse for an uncovered entry.
COLUMNS_TRIED = 6
#: How many random columns are compared when seeking one to drop.
COLUMNS_COMPARED = 100

#: What reporting a solution costs for each clique, in the steps of the search.
WORK_PER_REPORT = 300
#: `WORK_PER_REPORT` is charged only for the cliques beyond this many.
FEW_COLUMNS = 1000

# Iterated greedy for covers: see `compiled/regrouping`.

#: The chance that a pass takes the last cover's cliques in reverse order, and not in a random one.
REVERSING_CHANCE = 0.6

#: The rounds of setting aside dominated entries: those that can always join the clique of some
#: other entry. Later rounds find under 1% more.
DOMINATION_ROUNDS = 3

#: The work charged for Python's overhead in a pass. One unit is a look at a pair of entries.
WORK_PER_PASS = 10_000
