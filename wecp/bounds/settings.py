"""The tuning constants of `bounds`."""

# The eigenvalue bound.

#: Eigenvalues below this share of the largest are taken for zero.
NEGLIGIBLE = 1e-11

#: The most rows for a dense matrix of floats and its eigenvalues.
MOST_ROWS = 6000

#: From so many rows on, eigenvalues come from a method that takes a third of the memory.
LEAN_FROM = 3000

# Column generation.

#: The integer price of one clique. Simple fractions of it are integers too.
UNIT = 720_720 * 64

ITERATIONS = 50  # between two rounds of pricing
NODES = 100  # for each root in a round of pricing
PER_ROOT = 2  # the costliest cliques that a root adds in a round
CLIMBING_TURNS = 10  # rounds until a clique in use starts a climb again
RIVAL = 0.25  # the share of the greatest excess that a climb must reach
PATIENCE = 3  # rounds for which a useless clique is kept
WORK_A_ROUND, WORK_A_CLIQUE = 100_000, 200  # what Python does in a round

#: While the pool is poor, prices run far off and are slow to return. So they have a growing limit.
FIRST_BOX, BOX_A_ROUND = 2, 0.1

#: The first penalty on the prices around a root, and the factor for each further one.
PENALTY, STEEPER = 0.1, 3

# Tabu search for costly cliques.

#: A climb ends after so many steps without a record. A vertex that moves then rests for so many.
CLIMBING_STEPS, REST = 8, 3

# The LP bound.

#: The sparsity of each stage. Sparse prices settle soon, and denser ones reach higher.
SPARSITIES = (1e-2, 1e-3, 1e-4, 0)

#: Rounds over which progress is judged.
WINDOW = 10

#: After a window, pricing gets ever more nodes a root, while it takes less than this share of work.
DEPTHS, DEEP_SHARE = (10**3, 10**4, 10**5, 10**6), 0.01

#: From this weight on, prices are also rounded to multiples of this.
HEAVY, SIMPLE = 1000, UNIT // 60

#: Cliques are shaved in batches of at most about so many pairs, to bound the memory.
PAIRS_AT_ONCE = 4_000_000

#: Where cliques may fall short of the limit by this share, too many are affordable to list.
MOST_SHORTFALL = 0.75

#: A proof may take this much work, however little is left.
LEAST_PROOF_WORK = 10**8

#: The longest trace that is kept as a witness.
TRACE_NODES = 3_000_000

# Trees.

MOST_CLIQUES, MOST_DEPTH, LP_WORK = 100_000, 200, 2_000_000_000

#: A sum is fractional if it is this far from whole.
FRACTIONAL = 1e-4

#: At each node, at most so many splits are tried that have not been tried this often.
TRIED, RELIABLE = 8, 2

# Trees for distinct cliques.

MOST_DISTINCT_CLIQUES = 2000

#: What a clique that is meant to be cheap stays below 0 by, and the largest integer price.
MARGIN, LARGEST = 1e-4, 2**38

#: So many cases that need no linear program take as long as one that does.
PLAIN_CASES_A_PROGRAM = 30

# Margins.

#: The sparsity of the prices, and the share of its last use that keeps a clique among the chosen.
MARGIN_SPARSITY, FULLY_USED = 1e-4, 0.9

#: The times that prices are lowered where a clique is too costly, for one proof.
SHAVINGS = 20

# Congruence.

#: The determinant is tried for odd primes up to this.
LARGEST_PRIME = 20_000
