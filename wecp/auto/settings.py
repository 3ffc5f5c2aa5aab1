"""The tuning constants of `auto`, the portfolio of heuristics, bounds and exact searches.

- A *piece* is a subgraph that is solved by itself. *Folding* merges its twin vertices.
- A *task* is one method on one piece, and its *weight* sets its share of the time.
- A *turn* is one run of a task, and its *level* is the number of turns before it. A first turn's
  budget is about a second on a large piece, and each later turn's is twice the last.
- The *gap* is a piece's upper bound less its lower one. The piece is *closed* when that is 0.
- B is the incidence matrix of a solution, with a *row* for each vertex and a *column* for each
  clique.
- *Work* is a count of elementary steps, so that a budget does not depend on the clock.

Each heading names the modules that use its constants, and that describe the method.
"""

# Sharing out time: see `portfolio`.

#: A first turn is expected to take edges / EDGES_PER_SECOND seconds, but at most one second.
EDGES_PER_SECOND = 500

#: The seconds that a first turn is expected to take on the smallest pieces.
SHORTEST_TURN = 0.25

#: The weight that a task earns by closing a whole gap in one turn.
REWARD = 8

#: A turn that closes a share s of the gap earns the weight REWARD · s^STEEPNESS.
STEEPNESS = 0.25

#: A turn that gains nothing divides its task's weight by this.
DECAY = 4

#: The weight below which no task falls, so that none is starved.
LEAST_WEIGHT = 1 / 32

#: Each method starts with this share of the weight of the one before it in the registry.
FIRST_WEIGHT_STEP = 0.85

#: The heuristics together get at least this share of one worker, and so do the other methods.
LEAST_SHARE = 0.3

#: Until a piece has a solution, its heuristics get this many times the time.
URGENCY = 4

#: The most times that a budget doubles from turn to turn.
MOST_LEVELS = 24

#: The most times that the expected seconds of a turn double, so that they cannot overflow.
MOST_NOMINAL_LEVELS = 99

#: A piece may be closed by a solver's bound that cannot be checked. If a checkable one is wanted, a
#: bounding method goes on there until it has had this many turns.
BOUND_TURNS = 2

#: Such a bound can also be proven anew by a *case split*: a branch and bound on linear programs,
#: whose tree can be checked. It gets this many turns if there is no time limit.
PROVING_TURNS = 5

#: The most worker processes that are started ahead of the first turn.
FIRST_WORKERS = 4

#: The seconds for which the first worker runs alone.
ALONE_SECONDS = 0.1

#: A piece with more edges than this, even when folded, is left to the methods that work on its
#: folded form alone.
MOST_UNFOLDED = 2_000_000

# The first pass, which gives each piece a quick solution and bound: see `first_pass`.

#: The eigenvalue bound on this many rows takes about a tenth of a second.
QUICK_ROWS = 500

#: That bound runs on a sample of the vertices: this many from each clique of the best solution.
QUICK_ROWS_PER_CLIQUE = 3

#: The seconds past the deadline after which small pieces get no greedy solution.
OVERDUE_SECONDS = 0.5

#: Such a small piece has fewer edges than this.
SMALL_PIECE = 10_000

# Annealing: see `methods/annealing` and `methods/drafts`.

# Its first turn gets min(MOST_ANNEALING_WORK, LEAST_WORK + WORK_PER_EDGE · edges) elementary steps.

#: The most work of annealing in a first turn.
MOST_ANNEALING_WORK = 250_000_000

#: The work of a first turn for each edge of the piece.
WORK_PER_EDGE = 125_000

#: The work of a first turn that does not depend on the edges.
LEAST_WORK = MOST_ANNEALING_WORK // 100

#: The fewest sweeps over the graph that a long run of annealing makes in a first turn.
SWEEPS = 40

#: With more work than this for each edge, a later turn can afford the slowest cooling.
PATIENT_WORK_PER_EDGE = 150_000

#: A piece with more edges than this, even when folded, is annealed only in part: on the subgraph
#: made of the cliques that are likeliest to be wrong.
MOST_REBUILT = 120_000

#: A search that the deadline would cut short hurries to end within this share of the time left.
SHARE_OF_TIME = 0.9

# Noisy and dense pieces: see `methods/denoising` and `methods/lattice`.

#: Denoising tries each factor in turn, and ignores differences of up to factor · tolerance.
NOISE_FACTORS = 2, 4, 8, 32, 256

#: Lattice reduction takes a piece only if its number of vertices is in this range.
LATTICE_VERTICES = range(16, 1501)

#: Lattice reduction takes a piece only if it has more edges than this share of n².
LATTICE_DENSITY = 1 / 8

#: Lattice reduction needs the vertex weights, and guesses them as the diagonal that gives the
#: weight matrix a low rank. Each turn tries this many more values for that rank.
RANKS_TRIED = 3

#: The LLL swaps of a first turn of lattice reduction.
SWAPS = 1_000_000

# The bounds: see `eigenvalues`, `forcing`, `lp_bound` and `case_split` in `methods`.

#: The vertices that the eigenvalue bound samples from each clique of the solution, turn by turn.
ROWS_PER_CLIQUE = (2, 4, 8, 10_000)

#: The eigenvalues of this many rows take about a second, and the time grows with their cube.
ROWS_IN_A_SECOND = 1600

#: *Forcing* subtracts cliques that small solutions must have, and bounds the *remainder*. It
#: samples no more vertices than `ROWS_PER_CLIQUE` gives for a turn of this level.
FORCING_ROWS_LEVEL = 2

#: The steps of each search for a *star*, in a first turn. A star is a set of a vertex's neighbours.
#: The vertex's weights to them, less their weights among each other, bound its number of cliques
#: from below. That gives the diagonal of the eigenvalue bound.
FLIPS = 30

#: The most steps of such a search in any turn of forcing.
MOST_FORCING_FLIPS = 10 * FLIPS

#: Forcing assumes that later turns can raise the eigenvalue bound by at most this factor.
MOST_EIGENVALUE_GROWTH = 1.5

#: The most rounds of forcing, each on the remainder of the round before.
MOST_DEPTH = 6

#: The LP's work in a first turn.
LP_WORK = 10**9

#: Until a turn has this much work for each edge, the LP runs only on a small subgraph.
LP_WORK_PER_EDGE = 30_000

#: The LP of a remainder has only one turn, and needs this much work for each edge to converge.
SETTLING_WORK_PER_EDGE = 160_000

#: To estimate the LP's work, a piece counts as max(folded edges, edges / MOST_FOLDING_GAIN) edges.
MOST_FOLDING_GAIN = 3

#: A sparse piece, whose LP any turn can afford, has fewer edges than this for each vertex.
SPARSE_EDGES_PER_VERTEX = 8

#: Such a sparse piece also has fewer edges than this in all.
SPARSE_EDGES = 150_000

#: A remainder with more than this share of its piece's edges is left to the piece's own LP.
LP_SHARE = 0.6

#: A clique is *affordable* if its reduced cost in the LP is so low that a solution at the lower
#: bound could use it. A first turn lists at most this many of those, for an ILP.
AFFORDABLE = 4000

#: With a gap of more cliques than this, the LP method gives up once it has converged. It could only
#: go on to the ILP on the affordable cliques, which raises the bound by at most 1.
GIVING_UP_GAP = 20

#: The linear programs of a first case split.
CASE_SPLIT_LPS = 4000

# The exact searches: see `methods/clique_ilp` and `methods/basis_guessing`.

#: The *clique model* is the ILP with a variable for each clique. This is the most cliques in its
#: first turn. Each later turn takes four times as many.
FIRST_LISTED_CLIQUES = 500

#: The most cliques in that turn under `--distinct`.
DISTINCT_CLIQUES = 200

#: With more cliques than this, the clique model is hopeless or needs too much memory.
MOST_CLIQUES = 100_000

#: The limit on `AFFORDABLE` as it doubles from turn to turn.
MOST_AFFORDABLE = 10 * MOST_CLIQUES

#: HiGHS takes about a second to presolve and relax a clique model of this many coefficients.
TERMS_PER_SECOND = 60_000

#: After that, HiGHS calls back once for each LP, about this many times a second divided by the
#: model's coefficients. A turn is stopped by a number of callbacks and not by time, so it repeats.
TERM_CALLBACKS_PER_SECOND = 1_000_000

#: The steps of a first turn of basis guessing, for each value of k.
BASIS_GUESSING_STEPS = 100_000_000

#: The values of k that a first turn of basis guessing may refute.
K_VALUES_PER_TURN = 4

#: Basis guessing is favoured on a small piece whose lower bound is at most this many cliques.
FEW_COLUMNS = 24

#: Such a small piece has at most this many vertices.
FEW_ROWS = 24

#: A search of up to this many rows is kept for the next turn. A larger one begins again.
MOST_ROWS_REMEMBERED = 300

# Past any of the next three limits, basis guessing is hopeless or needs too much memory.

#: The most columns of B.
MOST_COLUMNS = 3000

#: The most columns that are not pinned, which is to say assigned in advance to an edge or vertex.
MOST_FREE_COLUMNS = 64

#: The most products of two cells of B.
MOST_PRODUCTS = 10**8

# A *claim* is a floor on a task's weight, for a method that suits the piece.

#: The claim of a method that may close the piece.
SLIGHT_CLAIM = 0.1

#: The claim of a method that is fairly likely to close it.
FAIR_CLAIM = 0.9

#: The claim of a method that is very likely to close it.
STRONG_CLAIM = 3

# Symmetric pieces, such as block designs: see `methods/orbits` and `methods/congruence`.

#: The most edges of a piece to which vertices are added, to make it the graph of a design whose
#: cliques all have one size.
MOST_EDGES_TO_MAKE_REGULAR = 50_000

#: The congruence test (Bruck, Ryser and Chowla) takes pieces of up to this many vertices.
MOST_CONGRUENCE_VERTICES = 250

#: The annealing steps of a first turn of the search for a solution with a guessed symmetry group.
ORBIT_STEPS = 2_000_000

# Problems that allow a range of weights for a pair, or limit the sizes of cliques: see `breakout`,
# `clique_ilp` and `regrouping` in `methods`.

#: The work of the local search `breakout` in a first turn, on a piece of any size.
BREAKOUT_WORK = 20_000_000

#: The further work that `breakout` gets for each pair that may be an edge.
BREAKOUT_WORK_PER_PAIR = 300

#: A further share of that work, spent on seeking a solution at the lower bound from scratch.
WORK_SHARE_AT_THE_BOUND = 0.25

#: The most cliques that `breakout` takes, repeats included.
MOST_BREAKOUT_CLIQUES = 3_000_000

#: With ranges: the most cliques in the clique model's first turn, and in the LP at its start.
RANGED_CLIQUES = 20_000

#: With ranges: the most cliques that the clique model takes in any turn.
MOST_RANGED_CLIQUES = 10 * MOST_CLIQUES

#: After this many turns, the clique model works on the bound alone if there is a solution.
ILP_TURNS_WITH_HEURISTICS = 2

#: An *agreeing pair* is two edges or vertices that fit in one clique. The heuristic `regrouping`
#: lists at most this many, at 4 bytes each.
MOST_AGREEING_PAIRS = 30_000_000

#: The agreeing pairs that regrouping visits in a second.
AGREEING_PAIRS_PER_SECOND = 300_000_000

#: The agreeing pairs that it visits between two reports of a solution: a quarter of a second's.
AGREEING_PAIRS_PER_REPORT = AGREEING_PAIRS_PER_SECOND // 4
