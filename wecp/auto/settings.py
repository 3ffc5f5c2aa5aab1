"""The tuning constants of `auto`. A first turn's budget is about a second on a large piece."""

# Sharing out time: see `portfolio`.

#: A first turn is expected to take a second for so many edges, and at most a second.
EDGES_A_SECOND = 500

#: On the smallest pieces it is still expected to take so many seconds.
SHORTEST_TURN = 0.25

#: A turn that closes a share s of the gap sets its task's weight to REWARD · s^STEEPNESS.
REWARD, STEEPNESS = 8, 0.25

#: A turn that gains nothing divides the weight by this, down to the least.
DECAY, LEAST_WEIGHT = 4, 1 / 32

#: Each method starts with this share of the weight of the one before it in the registry.
FIRST_WEIGHT_STEP = 0.85

#: The heuristics together get at least this share of one worker, and so do the other methods.
LEAST_SHARE = 0.3

#: Until a piece has a cover, its heuristics get so many times the time.
URGENCY = 4

#: Budgets double from turn to turn, at most so often.
MOST_LEVELS = 24

#: The turns that a bound gets to replace a solver's word, and without a time limit a case split.
BOUND_TURNS, PROVING_TURNS = 2, 5

#: So many workers start up while the turns are planned. The first is alone for so long.
FIRST_WORKERS, ALONE_SECONDS = 4, 0.1

#: A piece with more edges, even when folded, is left to the methods that need not unfold it.
MOST_UNFOLDED = 2_000_000

# The first pass.

#: The eigenvalue bound on this many rows takes about a tenth of a second.
QUICK_ROWS = 500

#: So long past the deadline, pieces of fewer edges than this are no longer peeled.
OVERDUE_SECONDS, SMALL_PIECE = 0.5, 10_000

# The heuristics.

#: A local search's work in a first turn: at most so much, and so much for each edge.
WORK, WORK_AN_EDGE = 250_000_000, 125_000

#: The fewest sweeps of a first long search.
SWEEPS = 40

#: With so much work for each edge, a later search can afford slow multipliers.
PATIENT_FROM = 150_000

#: A piece with more edges, even when folded, has only its doubtful cliques sought anew.
MOST_REBUILT = 120_000

#: A search that the deadline would cut short hurries to end within this share of the time left.
SHARE_OF_TIME = 0.9

#: Denoising takes differences of up to these multiples of the tolerance for zero.
NOISE_FACTORS = 2, 4, 8, 32, 256

#: Lattice reduction takes dense pieces with a number of vertices between these, and so many swaps.
LATTICE_VERTICES, SWAPS = range(16, 1501), 1_000_000

# The bounds.

#: The rows that each clique gives to the eigenvalue bound, turn by turn.
ROWS_A_CLIQUE = (2, 4, 8, 10_000)

#: The eigenvalues of so many rows take about a second, and the time grows with their cube.
ROWS_IN_A_SECOND = 1600

#: A turn of forcing takes the eigenvalues about so many times.
RANKS_A_FORCING = 4

#: The steps of each search for a star, in a first turn.
FLIPS = 30

#: Better stars will not raise the eigenvalue bound by this factor.
OUT_OF_REACH = 1.5

#: Forcing in what forcing has left goes no deeper.
MOST_DEPTH = 6

#: The LP's work in a first turn. Until there is so much for each edge, it has few rows.
LP_WORK, LP_WORK_AN_EDGE = 10**9, 30_000

#: The LP of a remainder has only one turn, and needs so much for each edge to settle in that.
SETTLING_WORK_AN_EDGE = 160_000

#: A remainder with more than this share of its piece's edges is left to the piece's own LP.
LP_SHARE = 0.6

#: So many cliques that can meet the LP bound are listed in a first turn.
AFFORDABLE = 4000

#: With a wider gap, a settled LP is not solved again for the one clique that listing might add.
WIDE_GAP = 20

#: The linear programs of a first case split.
PROGRAMS = 4000

# The exact searches.

#: The clique model's first turn takes so many cliques, or distinct ones.
CLIQUES, DISTINCT_CLIQUES = 500, 200

#: HiGHS takes about a second to presolve and relax a clique model of so many coefficients.
TERMS_A_SECOND = 60_000

#: In a second it then looks at its limits about so often, over the number of coefficients.
TERM_LOOKS_A_SECOND = 1_000_000

#: The steps of a first turn of basis guessing, and the values of k that it may refute.
STEPS, QUESTIONS = 100_000_000, 4

#: Up to so many cliques, on so many vertices, basis guessing is the likeliest to close a piece.
FEW_COLUMNS, FEW_ROWS = 24, 24

#: With more cells in B, the other methods leave a SAT solver nothing to add.
MOST_SAT_CELLS = 2500

#: A search of up to so many rows is kept for the next turn. A larger one begins again.
MOST_REMEMBERED = 300

#: Past these, a search is hopeless or would not fit beside the other workers.
MOST_CLIQUES, MOST_COLUMNS, MOST_FREE_COLUMNS, MOST_PRODUCTS = 100_000, 3000, 64, 10**8

# Symmetric pieces.

#: The least weights of the methods for them, by how likely they are to close a piece.
SLIGHT_CLAIM, FAIR_CLAIM, STRONG_CLAIM = 0.1, 0.9, 3

#: A piece with more edges is not searched for a regular part.
MOST_WITH_A_PART = 50_000

#: The congruence test takes pieces of up to so many vertices.
MOST_CONGRUENT = 250

#: The steps of a first turn on orbits.
ORBIT_STEPS = 2_000_000

# Ranges and sizes.

#: The local search's work in a first turn: so much, and so much more for each pair.
BREAKOUT_WORK, BREAKOUT_WORK_A_PAIR = 20_000_000, 300

#: So much of that, on top, seeks a solution at the lower bound from nothing.
AT_THE_BOUND = 0.25

#: It takes at most so many cliques, repeats included.
MOST_UNITS = 3_000_000

#: The cliques that the clique model takes in a first turn, and the LP starts from; and in any turn.
RANGED_CLIQUES, MOST_RANGED_CLIQUES = 20_000, 10 * MOST_CLIQUES

#: In later turns than these, the clique model works on the bound alone.
ILP_TURNS_WITH_HEURISTICS = 2

#: Regrouping lists at most so many pairs of entries, of 4 bytes each, and visits so many a second.
AGREEING_PAIRS, AGREEING_PAIRS_A_SECOND = 30_000_000, 300_000_000
