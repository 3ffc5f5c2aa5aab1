"""The tuning constants of the lower bounds.

*Pricing* searches for cliques whose dual price exceeds 1, with a tree for each first vertex, the
*root*. Work is counted in its steps. A *climb* is a tabu search for such a clique. *Sparsity* is
the weight of an L1 penalty on the prices.
"""

# The eigenvalue bound.

#: Eigenvalues below this share of the largest are taken for zero.
NEGLIGIBLE = 1e-11

#: The most rows for a dense matrix of floats and its eigenvalues.
MOST_ROWS = 6000

#: From this many rows on, eigenvalues come from a method that takes a third of the memory.
LEAN_FROM = 3000

# Column generation.

#: The integer price of one clique. 720,720 is the least common multiple of 1 to 16, so simple
#: fractions of a clique are integers too.
UNIT = 720_720 * 64

#: Primal-dual steps between two rounds of pricing.
ITERATIONS = 50
#: Nodes for each root in a round of pricing.
NODES = 100
#: The costliest cliques that a root adds in a round.
PER_ROOT = 2
#: The cliques that the LP uses take turns as starts of climbs: one in this many in each round.
CLIMBING_TURNS = 10
#: A climb's clique is kept if its price exceeds 1 + this share of (the highest price found - 1).
#: If pricing has found a clique of price 1.4, a share of 0.25 keeps those above 1.1.
CLIMB_EXCESS_SHARE = 0.25
#: Rounds for which a useless clique is kept.
PATIENCE = 3
#: The work charged for a round's overhead in Python.
WORK_A_ROUND = 100_000
#: The work charged in a round for each clique of the pool.
WORK_A_CLIQUE = 200
#: The first limit on a price, in cliques. While the pool is poor, prices would run far off.
FIRST_BOX = 2
#: What that limit grows by in each round.
BOX_A_ROUND = 0.1
#: The first penalty on the prices around a root whose pricing does not finish.
PENALTY = 0.1
#: The factor by which that penalty grows each time that pricing fails there again.
PENALTY_FACTOR = 3

# Tabu search for costly cliques.

#: Steps without a record, after which a climb ends.
CLIMBING_STEPS = 8
#: Steps for which a vertex is tabu after it has moved.
TABU_STEPS = 3

# The LP bound.

#: The sparsity of each stage. Sparse prices settle soon, and denser ones reach higher.
SPARSITIES = (1e-2, 1e-3, 1e-4, 0)

#: Rounds over which progress is judged.
WINDOW = 10

#: After a window, unfinished pricing is repeated with each of these numbers of nodes a root.
DEPTHS = (10**3, 10**4, 10**5, 10**6)
#: It goes deeper only while it takes less than this share of the work.
DEEP_SHARE = 0.01
#: If the graph has a weight above this, a proof is also tried with prices rounded to `SIMPLE`.
HEAVY = 1000
#: Those prices are rounded to the nearest multiple of this, a sixtieth of a clique.
SIMPLE = UNIT // 60
#: Costly cliques have their prices lowered in batches of about this many pairs, to bound the
#: memory.
PAIRS_AT_ONCE = 4_000_000

#: The prices show how far a solution's clique can fall short of the costliest clique. If that is
#: this share of the highest price or more, they rule out too few cliques, and none are listed.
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
#: Steps of pricing for the LP that rules out the other cliques.
LP_WORK = 2_000_000_000
#: A sum is fractional if it is this far from whole.
FRACTIONAL = 1e-4

#: The most candidates for strong branching at a node.
TRIED = 8
#: Trials of strong branching after which a split is judged by its pseudocost.
RELIABLE = 2

# Trees for distinct cliques.

#: The most cliques that such a tree is built over.
MOST_DISTINCT_CLIQUES = 2000
#: A clique whose Farkas price must not be positive is kept this far below 0.
MARGIN = 1e-4
#: The largest integer price.
LARGEST = 2**38
#: So many cases that need no linear program take as long as one that does.
PLAIN_CASES_A_PROGRAM = 30

# Cliques that every optimal solution uses (the module `margins`).

#: The sparsity of the prices.
MARGIN_SPARSITY = 1e-4
#: A clique stays a candidate while the LP uses it nearly as often as the known solution does: more
#: than w - 1 + this many times, for weight w. At 0.9, a clique of weight 3 needs over 2.9 uses.
FULLY_USED = 0.9
#: The times that prices are lowered where a clique is too costly, for one proof.
SHAVINGS = 20

# Congruence.

#: The determinant is tried for odd primes up to this.
LARGEST_PRIME = 20_000
