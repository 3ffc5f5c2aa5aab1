"""The tuning constants of the lower bounds.

The clique LP has a variable for each clique, and an equation for each edge or weighted vertex. Its
dual values are the *prices*, and a clique's price is the sum over its edges and vertices. A clique
is *costly* if that exceeds 1. *Pricing* searches for costly cliques by branch and bound, with one
search tree for each first vertex, the *root*. *Work* is counted in the steps of pricing.
"""

# The eigenvalue bound (the module `eigenvalues`).

#: Eigenvalues below this share of the largest are taken for zero.
NEGLIGIBLE = 1e-11

#: The most rows of a matrix that is held as dense floats, as for computing its eigenvalues.
MOST_ROWS = 6000

#: From this many rows on, eigenvalues come from a method that takes a third of the memory.
LEAN_FROM = 3000

# Column generation (the module `relaxation`). A *round* improves the prices on the *pool*, the
# cliques found so far, and then adds costly cliques to it. These come from pricing, and from
# *climbs*: tabu searches that each start at a known clique.

#: The integer that stands for a price of 1. 720,720 is the least common multiple of 1 to 16, so
#: simple fractions are integers too.
UNIT = 720_720 * 64

#: The primal-dual steps that improve the prices in each round.
ITERATIONS = 50
#: The most search nodes that pricing visits for each root in a round.
NODES = 100
#: The most cliques that a root adds to the pool in a round. The costliest are taken.
PER_ROOT = 2
#: In each round, one in this many of the cliques that the LP uses starts a climb, in rotation.
CLIMBING_TURNS = 10
#: A climb's clique is kept if its price exceeds 1 + this share of (the highest price found - 1).
#: If pricing has found a clique of price 1.4, a share of 0.25 keeps those above 1.1.
CLIMB_EXCESS_SHARE = 0.25
#: A clique leaves the pool after this many rounds in a row of being unused and far from costly.
PATIENCE = 3
#: The work charged for a round's overhead in Python.
WORK_PER_ROUND = 100_000
#: The work charged in a round for each clique of the pool.
WORK_PER_CLIQUE = 200
#: The limit on the absolute value of a price at the start, in cliques. Without a limit, prices
#: would diverge while the pool lacks important cliques.
FIRST_PRICE_LIMIT = 2
#: The growth of that limit in each round, in cliques.
PRICE_LIMIT_GROWTH = 0.1
#: If pricing does not finish at a root, the prices of the edges around that root get an extra
#: penalty, which starts at this weight.
FIRST_ROOT_PENALTY = 0.1
#: The factor by which that penalty grows each time that pricing again does not finish there.
PENALTY_FACTOR = 3

# Climbs (the module `climbing`). A step moves one vertex into or out of the clique.

#: A climb ends after this many steps in a row that find no costlier clique than its best.
CLIMBING_STEPS = 8
#: Steps for which a vertex is tabu after it has moved.
TABU_STEPS = 3

# The LP bound (the module `lp`). A *proof* of the bound is a set of integer prices, with a complete
# run of pricing that finds the highest price of any clique.

#: The LP is solved in stages with these *sparsities*, the weights of an L1 penalty on the prices.
#: With a larger penalty the prices converge sooner, and with a smaller one the bound is higher.
SPARSITIES = (1e-2, 1e-3, 1e-4, 0)

#: The rounds of column generation in a *window*, after which progress is judged.
WINDOW = 10

#: After a window, unfinished pricing is repeated with each of these limits on nodes per root.
DEPTHS = (10**3, 10**4, 10**5, 10**6)
#: Pricing is repeated only while its last run took less than this share of the allowed work.
DEEP_SHARE = 0.01
#: If the graph has a weight above this, a proof is also tried with prices rounded to
#: `ROUNDING_UNIT`.
HEAVY = 1000
#: For weights above `HEAVY`, prices are rounded to multiples of this, a sixtieth of a clique.
ROUNDING_UNIT = UNIT // 60
#: Costly cliques have their prices lowered in batches of about this many vertex pairs, to bound
#: the memory.
PAIRS_AT_ONCE = 4_000_000

#: In a solution of k cliques, no clique's price is further below the highest than the *shortfall*,
#: k·(highest price) - Σ weight·price. The cliques in that range are listed only if the shortfall is
#: less than this share of the highest price. Otherwise too few cliques would be ruled out.
MOST_SHORTFALL = 0.75

#: A proof may take this much work, even if less remains of the allowed work.
LEAST_PROOF_WORK = 10**8

#: The most search nodes in a *trace*, the record of pricing that lets a bound be verified.
TRACE_NODES = 3_000_000

# Branch and bound on the clique LP (the module `trees`). A *split* branches on the number of
# cliques that hold some set of vertices.

#: The most cliques, and so variables, of the LP that is branched on.
MOST_CLIQUES = 100_000
#: The most splits on a path from the top of the tree.
MOST_DEPTH = 200
#: The work allowed for finding prices that rule cliques out, and again for listing those left.
LP_WORK = 2_000_000_000
#: The LP's number of cliques on a vertex set is fractional if further than this from an integer.
FRACTIONAL = 1e-4

#: The most splits that are tried at a node by strong branching, which solves both sides' LPs.
MOST_STRONG_TRIALS = 8
#: After this many trials, a split is judged by their mean score (its pseudocost) alone.
RELIABLE = 2

# Search trees for `distinct`, where a clique counts once whatever its weight (the module
# `hitting`). At each node, prices from Farkas's lemma show that the chosen cliques are no solution.

#: The most cliques that such a tree is built over.
MOST_DISTINCT_CLIQUES = 2000
#: A clique's price that must not be positive is kept this far below 0, to survive rounding.
MARGIN = 1e-4
#: The prices are scaled to integers of at most this absolute value.
FARKAS_SCALE = 2**38
#: This many nodes that need no LP are charged as much as one node that solves an LP.
PLAIN_CASES_PER_PROGRAM = 30

# Cliques that every optimal solution uses (the module `margins`).

#: The weight of the L1 penalty on the prices.
MARGIN_SPARSITY = 1e-4
#: A clique stays a candidate while the LP uses it nearly as often as the known solution does: more
#: than w - 1 + this many times, for weight w. At 0.9, a clique of weight 3 needs over 2.9 uses.
FULLY_USED = 0.9
#: The most times in one proof that prices are lowered because a non-candidate clique is costly.
MOST_PRICE_CUTS = 20

# The bound from rational congruence of quadratic forms (the module `congruence`).

#: The forms are compared at each odd prime below this that divides the determinant.
LARGEST_PRIME = 20_000
