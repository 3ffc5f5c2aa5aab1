"""The tuning constants for listing solutions, and for deciding which cliques they all share.

A *piece* is a subgraph that is solved on its own. *Basis guessing* is the `fpt` search, which
builds a matrix with one *column* for each clique of the solution.
"""

# The backbone: the cliques that bounds and reductions show to be in every solution.

#: The vertices of each clique that are sampled for the eigenvalue bound.
ROWS_PER_CLIQUE = 4
#: The steps of each local search for a vertex's least number of cliques, which that bound uses.
FLIPS = 60
#: The most blocks of twins (interchangeable vertices) that are tested, largest first, for whether
#: every solution has their neighbourhood as a clique.
PROBES = 3

#: The LP of `bounds.margins` counts each of the solution's cliques as 1 + margin, and its duals
#: then show which of them are needed. These margins are tried in order.
MARGINS = (0.3, 0.1, 0.03)
#: The steps of pricing (the search for cliques to add to that LP) for each margin.
MARGIN_WORK = 2 * 10**9
#: The most edges of a piece on which that LP is tried.
MOST_PRICED = 15_000

# Rivals. A *rival* is a solution without a given clique, and the clique is *undecided* until a
# rival is found or ruled out. Rivals are sought in *turns*, each with twice the budget of the last.

#: Where the solution is not proven optimal, a clique may stay undecided for ever. Without a time
#: limit, a piece then gets only this many turns.
MOST_TURNS_WITHOUT_OPTIMUM = 4

#: Steps of basis guessing in a first turn.
STEPS = 100_000_000
#: The solutions that a first turn looks at.
SOLUTIONS = 2000
#: The nodes of branch and bound, with one LP each, that a first turn spends on a clique.
PROGRAMS = 100
#: The SAT conflicts that a first turn spends on a clique, if the weights are ranges.
CONFLICTS = 20_000
#: The most cliques of a graph that are listed in full, as the candidates for a rival. If the
#: weights are ranges, this is the limit of the first turn.
MOST_LISTED = 3000

#: The regions that a first turn tries for each undecided clique. A *region* is a few cliques of the
#: solution. The graph that they add up to is solved anew, in the hope of a rival.
REGIONS_PER_CLIQUE = 2
#: Steps of basis guessing in a region.
REGION_STEPS = 300_000
#: The most cliques in a region.
REGION_CLIQUES = 14
#: The solutions of a region that are looked at.
REGION_SOLUTIONS = 20

# Whether basis guessing is the backend that lists the solutions.

#: Basis guessing suits any search with up to this many columns. The LP of `MARGINS` is tried only
#: on solutions with more cliques than this.
FEW_COLUMNS = 30
#: Basis guessing suits more than `FEW_COLUMNS` if at most this many are free, that is, not tied to
#: an edge before the search.
FEW_FREE_COLUMNS = 4
#: The most columns that basis guessing suits, however few are free.
MOST_COLUMNS = 3000

# Combining one solution of each piece, in all ways, into the solutions of the whole graph.

#: A piece's solutions are kept if they are at most this many, and otherwise found anew each time.
MOST_KEPT = 1000

#: Seconds between two reports of a rising count.
SECONDS_BETWEEN_COUNTS = 0.1
