"""The tuning constants of `heuristics`. Those of annealing over time are in `schedules`."""

# Peeling.

#: How many of a vertex's lightest edges are looked at.
PARTNERS = 8

#: After this many cliques that nothing spoke for, the graph is taken to have none to show.
MOST_GUESSES = 1000

#: A graph is full if this share of its pairs are edges.
FULL = 0.95
#: There, all guesses together may look at so many vertices.
MOST_LOOKS_IF_FULL = 4000

#: Seconds between two looks at the clock.
LOOK_SECONDS = 0.1
#: Seconds for each edge that it may take to find a first clique.
RUN_UP_AN_EDGE = 1e-6

# Peeling large graphs.

#: A graph with more bit planes, over all its vertices, is made smaller before it is peeled.
MOST_PLANES = 200_000

#: A sparse graph has fewer edges a vertex.
SPARSE = 20

# Stripping.

#: Later rounds than so many are too often wrong.
MOST_STRIPPING_ROUNDS = 8

# Annealing.

#: The search has a column for each use of a clique, so it suits entries of up to this weight.
HEAVIEST = 2000

#: A vertex weight is as stiff as this many edges of the same weight.
VERTEX_STIFFNESS = 3

#: What Python does around a sweep. On a tiny graph, that takes longer than the sweep.
WORK_AN_ANNEALING_SWEEP = 5000

#: The most extra sweeps for the last misses.
EXTRA_SWEEPS = 400
#: They end when the work has grown to so many times that of the search.
EXTRA_WORK = 2.5
#: They also end when the misses have grown by this factor.
HOPELESS_GROWTH = 3

#: Twins may do better apart. That is tried in a graph of up to so many edges.
FEW_EDGES = 15_000
#: The chance that it is tried there.
UNFOLDED_CHANCE = 0.5

# Annealing's state.

#: The most flips in a chain.
CHAIN = 5

#: Lists get this many times the space of what they hold. Untouched space takes no memory.
SPACE_A_LINK = 16

# Annealing's options.

#: Where columns may span gaps, a vertex considers those with this share of neighbours in them.
LEAST_SHARE = 0.25

# Annealing's moves.

#: A flip that costs more than this many temperatures is not worth a random number.
HOPELESS_FLIP = 8

# Large neighbourhood search.

#: What setting up a region costs, in the steps of the local search.
WORK_A_REGION = 5_000_000
#: What that costs for each of its edges.
WORK_A_PAIR = 300
#: The fewest steps that a region's search gets for each clique.
LEAST_WORK_A_CLIQUE = 50_000
#: The most such steps.
MOST_WORK_A_CLIQUE = 2_000_000

#: The rounds of stripping are drawn from these.
STRIPPING_ROUNDS = 1, 8, 8

#: The chance that a stripped clique must also be in the old draft.
AGREEMENT_CHANCE = 0.6

#: The chance that a small region is stripped.
STRIPPING_CHANCE = 0.4
#: The chance that its search starts from the old cliques.
WARM_CHANCE = 0.3

#: The chance that a region is decoded, if its weights are heavy and vary widely.
DECODING_CHANCE = 0.25
#: The chance that the LP of a region with heavy weights is rounded.
ROUNDING_CHANCE = 0.3
#: The most edges of a region that is rounded.
MOST_ROUNDED = 5000

#: With more overloaded vertices than these, a region may lie around them all.
FEW_FAULTS = 4
#: The chance that it does.
SWEEPING_CHANCE = 0.5
#: The most steps that it reaches from them.
MOST_STEPS = 3
#: The largest share of the draft that it may have.
TROUBLED_SHARE = 0.1

#: The fewest sweeps of a small region's search.
REGION_SWEEPS = 20

# Regions.

#: The most pairs of vertices, over all its cliques, that a region may have.
MOST_PAIRS = 1_500_000

#: Of a draft that is too large to be one region, a share between these is taken to be doubtful.
DOUBTFUL_SHARES = 0.3, 0.6

#: The fewest cliques that a nearby region aims at.
FEWEST_NEARBY = 8
#: The most cliques that it aims at.
MOST_NEARBY = 250

#: The higher this power, the more likely a region begins at a late clique.
LATENESS = 2
#: No clique in a region is more than so many times as large as its first.
LARGEST_NEARBY = 12

#: A clique's claim to be nearby is the square of its overlap, over this power of its size.
OUTSIDE_POWER = 1.5

# Recreating.

#: The most cliques that a move draws one by one.
MOST_DRAWN = 40
#: The most cliques that it ruins, or makes, in all.
MOST_RUINED = 400

#: A clique of s vertices costs 1 - EVENNESS·log(s), which leads the search across plateaus.
EVENNESS = 0.03

#: What a unit of a vertex's overload costs, in cliques.
PENALTY = 8.0
#: The highest temperature to start from, in cliques.
MOST_HEAT = 0.3

#: The tables have a cell for each vertex in each slot. Past so many, nothing is tried.
MOST_CELLS = 50_000_000

# Decoding.

#: Weights are telling if a typical one is this many times their common unit.
TELLING_FROM = 200

#: The cost of a new number in a row is drawn from between these.
NOVELTIES = (0.25, 0.6)
#: So is the cost of a membership.
MEMBER_FEES = (-0.05, 0.2)

#: What a weighted vertex pays for the logarithm of what its edges have left beyond its weight.
PRESSURE = 1.5

#: A clique must save this much more than a bare edge does.
LEAST_SAVING = 0.6

#: What a clique must save to be safe from dissolving, in the first sweep.
FIRST_RUIN = 80
#: What it must save in the last sweep.
LAST_RUIN = 4
#: What a member must save to be safe, in the first sweep.
UNREST = 1.0

#: The fewest sweeps that are worth it.
DECODING_SWEEPS = 6

#: What Python does in a sweep, in the steps of compiled code.
WORK_A_DECODING_SWEEP = 30_000

# Decoding's state.

#: Lists get this much space for each entry. Untouched space takes no memory.
SPACE_AN_ENTRY = 25

# Decoding's moves.

#: A vertex that saves this much joins at once, without a look at the others.
PLAIN = 2.5

#: A column grows on through so much cost, in case later vertices make up for it.
UPHILL = 20.0

#: A vertex joins a column even at this cost.
WELCOME = 0.05
#: The random noise on a vertex's cost.
BLUR = 0.3

#: A number that occurs once starts a column with this chance, over the lower of the two degrees.
CURIOSITY = 20

# Rounding the LP.

#: The sparsity of the prices.
SPARSITY = 1e-4
#: They have settled when they are right to within this share.
GAP = 1e-3

#: If what rounding leaves overloads a vertex, all keep so many units free for each of their edges.
MARGIN = 4

#: What a unit of a vertex's margin costs, in cliques, if it is given up.
MARGIN_PENALTY = 10
#: What a unit of its overload costs.
OVERLOAD_PENALTY = 1000

#: The LP of a graph with more edges is only solved roughly, which cannot meet vertex weights.
MOST_SOLVED = 15_000

#: A use this close to a whole number is taken for it.
NEARLY = 0.02

# The diagonal of low rank.

#: Eigenvalues below this share of the largest are taken for zero.
NEGLIGIBLE = 1e-10

#: The most Gauss-Newton steps for one rank.
NEWTON_STEPS = 30

# Lattice reduction.

#: Swaps between two fresh factorisations.
SWAPS_AT_ONCE = 20_000
#: The share by which a swap must shorten a vector.
GAIN = 0.01

# The local search for ranges: see `compiled/breakout`.

#: An entry's first weight, to which it fades back.
FIRST_WEIGHT = 4

#: The most steps of a tabu are drawn from these.
TENURES = (0, 3, 8)
#: So are the steps, for each entry, between two fadings.
FADING_PERIODS = (1, 3, 10, 30)

#: Columns that are looked at for one to take over.
COLUMNS_TRIED = 6
#: Columns that are looked at for one to drop.
COLUMNS_COMPARED = 100

#: What reporting a solution costs for each clique, in the steps of the search.
WORK_A_REPORT = 300
#: So many cliques are reported for free.
FEW_COLUMNS = 1000

# Iterated greedy for covers: see `compiled/regrouping`.

#: The chance that a pass takes the groups in reverse, and not at random.
REVERSING_CHANCE = 0.6

#: The rounds of striking out entries that can follow others. Later ones find under 1% more.
DOMINATION_ROUNDS = 3

#: What Python does in a pass, in pairs of entries.
WORK_A_PASS = 10_000
