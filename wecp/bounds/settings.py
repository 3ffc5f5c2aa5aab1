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

#: Primal-dual steps between two rounds of pricing.
ITERATIONS = 50
#: Nodes for each root in a round of pricing.
NODES = 100
#: The costliest cliques that a root adds in a round.
PER_ROOT = 2
#: Rounds until a clique in use starts a climb again.
CLIMBING_TURNS = 10
#: The share of the greatest excess that a climb must reach.
RIVAL = 0.25
#: Rounds for which a useless clique is kept.
PATIENCE = 3
#: What Python does in a round, in the steps of pricing.
WORK_A_ROUND = 100_000
#: What it does for each clique of the pool, in those steps.
WORK_A_CLIQUE = 200
#: The first limit on a price, in cliques. While the pool is poor, prices would run far off.
FIRST_BOX = 2
#: What that limit grows by in each round.
BOX_A_ROUND = 0.1
#: The first penalty on the prices around a root whose pricing does not finish.
PENALTY = 0.1
#: The factor for each further one.
STEEPER = 3

# Tabu search for costly cliques.

#: Steps without a record, after which a climb ends.
CLIMBING_STEPS = 8
#: Steps for which a vertex rests after it has moved.
REST = 3

# The LP bound.

#: The sparsity of each stage. Sparse prices settle soon, and denser ones reach higher.
SPARSITIES = (1e-2, 1e-3, 1e-4, 0)

#: Rounds over which progress is judged.
WINDOW = 10

#: After a window, pricing gets so many nodes a root, one after another.
DEPTHS = (10**3, 10**4, 10**5, 10**6)
#: It goes deeper only while it takes less than this share of the work.
DEEP_SHARE = 0.01
#: From this weight on, prices are also tried as simple fractions of a clique.
HEAVY = 1000
#: Those are the multiples of this integer price.
SIMPLE = UNIT // 60
#: Cliques are shaved in batches of at most about so many pairs, to bound the memory.
PAIRS_AT_ONCE = 4_000_000

#: Where cliques may fall short of the limit by this share, too many are affordable to list.
MOST_SHORTFALL = 0.75

#: A proof may take this much work, however little is left.
LEAST_PROOF_WORK = 10**8

#: The longest trace that is kept as a witness.
TRACE_NODES = 3_000_000

# Trees.

#: The most cliques that a tree is built over.
MOST_CLIQUES = 100_000
#: The most splits on a path.
MOST_DEPTH = 200
#: Steps of pricing for the LP that sieves those cliques.
LP_WORK = 2_000_000_000
#: A sum is fractional if it is this far from whole.
FRACTIONAL = 1e-4

#: Splits that are tried out at a node, at most.
TRIED = 8
#: Trials after which a split is judged by its record.
RELIABLE = 2

# Trees for distinct cliques.

#: The most cliques that such a tree is built over.
MOST_DISTINCT_CLIQUES = 2000
#: What a clique that is meant to be cheap stays below 0 by.
MARGIN = 1e-4
#: The largest integer price.
LARGEST = 2**38
#: So many cases that need no linear program take as long as one that does.
PLAIN_CASES_A_PROGRAM = 30

# Margins.

#: The sparsity of the prices.
MARGIN_SPARSITY = 1e-4
#: The share of its last use that keeps a clique among the chosen.
FULLY_USED = 0.9
#: The times that prices are lowered where a clique is too costly, for one proof.
SHAVINGS = 20

# Congruence.

#: The determinant is tried for odd primes up to this.
LARGEST_PRIME = 20_000
