"""The tuning constants of `heuristics`. Those of annealing over time are in `schedules`."""

# Peeling.

#: How many of a vertex's lightest edges are looked at.
PARTNERS = 8

#: After this many cliques that nothing spoke for, the graph is taken to have none to show.
MOST_GUESSES = 1000

#: Where this share of the pairs are edges, all guesses together may look at so many vertices.
FULL, MOST_LOOKS_IF_FULL = 0.95, 4000

#: The seconds between two looks at the clock, and those that it may take to find a first clique.
LOOK_SECONDS, RUN_UP_AN_EDGE = 0.1, 1e-6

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

#: The extra sweeps for the last misses: at most so many, or until work or misses grow this much.
EXTRA_SWEEPS, EXTRA_WORK, HOPELESS_GROWTH = 400, 2.5, 3

#: Twins may do better apart. In a graph of few edges, that is tried with this chance.
FEW_EDGES, UNFOLDED_CHANCE = 15_000, 0.5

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

#: Work is counted in the steps of the local search. Setting up a region costs so much,
WORK_A_REGION, WORK_A_PAIR = 5_000_000, 300
#: and the search of a small one gets between so much and so much for each clique.
LEAST_WORK_A_CLIQUE, MOST_WORK_A_CLIQUE = 50_000, 2_000_000

#: The rounds of stripping are drawn from these.
STRIPPING_ROUNDS = 1, 8, 8

#: The chance that a stripped clique must also be in the old draft.
AGREEMENT_CHANCE = 0.6

#: The chances that a small region is stripped, and that its search starts from the old cliques.
STRIPPING_CHANCE, WARM_CHANCE = 0.4, 0.3

#: Where weights are heavy: the chance that a region is decoded, if they also vary widely; and that
#: its LP is rounded, if it has no more edges than these.
DECODING_CHANCE, ROUNDING_CHANCE, MOST_ROUNDED = 0.25, 0.3, 5000

#: With more overloaded vertices, the chance that a region lies around them all; how many steps it
#: may reach from them; and the share of the draft that it may have.
FEW_FAULTS, SWEEPING_CHANCE, MOST_STEPS, TROUBLED_SHARE = 4, 0.5, 3, 0.1

#: The fewest sweeps of a small region's search.
REGION_SWEEPS = 20

# Regions.

#: The most pairs of vertices, over all its cliques, that a region may have.
MOST_PAIRS = 1_500_000

#: Of a draft that is too large to be one region, a share between these is taken to be doubtful.
DOUBTFUL_SHARES = 0.3, 0.6

#: A nearby region has a number of cliques between these.
FEWEST_NEARBY, MOST_NEARBY = 8, 250

#: The higher, the more likely a region begins at a late clique. None in it is so many times larger.
LATENESS, LARGEST_NEARBY = 2, 12

#: A clique's claim to be nearby is the square of its overlap, over this power of its size.
OUTSIDE_POWER = 1.5

# Recreating.

#: The most cliques that a move draws one by one, and the most that it ruins or makes in all.
MOST_DRAWN, MOST_RUINED = 40, 400

#: A clique of s vertices costs 1 - EVENNESS·log(s), which leads the search across plateaus.
EVENNESS = 0.03

#: What a vertex's overload costs, in cliques, and the highest temperature to start from.
PENALTY, MOST_HEAT = 8.0, 0.3

#: The tables have a cell for each vertex in each slot. Past so many, nothing is tried.
MOST_CELLS = 50_000_000

# Decoding.

#: Weights are telling if a typical one is this many times their common unit.
TELLING_FROM = 200

#: The cost of a new number in a row, and that of a membership, are drawn from between these.
NOVELTIES, MEMBER_FEES = (0.25, 0.6), (-0.05, 0.2)

#: What a weighted vertex pays for the logarithm of what its edges have left beyond its weight.
PRESSURE = 1.5

#: A clique must save this much more than a bare edge does.
LEAST_SAVING = 0.6

#: What a clique must save to be safe from dissolving, at first and at last; and a member at first.
FIRST_RUIN, LAST_RUIN, UNREST = 80, 4, 1.0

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

#: A vertex joins a column even at this cost, and its cost is blurred by this much.
WELCOME, BLUR = 0.05, 0.3

#: A number that occurs once starts a column with this chance, over the lower of the two degrees.
CURIOSITY = 20

# Rounding the LP.

#: The sparsity of the prices. They have settled when they are right to within this share.
SPARSITY, GAP = 1e-4, 1e-3

#: If what rounding leaves overloads a vertex, all keep so many units free for each of their edges.
MARGIN = 4

#: What a unit of a vertex's margin costs, in cliques, if it is given up; and one of its overload.
MARGIN_PENALTY, OVERLOAD_PENALTY = 10, 1000

#: The LP of a graph with more edges is only solved roughly, which cannot meet vertex weights.
MOST_SOLVED = 15_000

#: A use this close to a whole number is taken for it.
NEARLY = 0.02

# The diagonal of low rank.

#: Eigenvalues below this share of the largest are taken for zero.
NEGLIGIBLE = 1e-10

NEWTON_STEPS = 30

# Lattice reduction.

#: Swaps between two fresh factorisations, and the share by which a swap must shorten a vector.
SWAPS_AT_ONCE, GAIN = 20_000, 0.01

# The local search for ranges: see `compiled/breakout`.

#: An entry's first weight, to which it fades back.
FIRST_WEIGHT = 4

#: A search draws the most steps of a tabu, and the steps for each entry between two fadings.
TENURES, FADING_PERIODS = (0, 3, 8), (1, 3, 10, 30)

#: So many columns are looked at for one to take over, and for one to drop.
COLUMNS_TRIED, COLUMNS_COMPARED = 6, 100

#: What reporting a solution costs for each of its cliques past the first few.
WORK_A_REPORT, FEW_COLUMNS = 300, 1000

# Iterated greedy for covers: see `compiled/regrouping`.

#: The chance that a pass takes the groups in reverse, and not at random.
REVERSING_CHANCE = 0.6

#: The rounds of striking out entries that can follow others. Later ones find under 1% more.
DOMINATION_ROUNDS = 3

#: What Python does in a pass, in pairs of entries.
WORK_A_PASS = 10_000
