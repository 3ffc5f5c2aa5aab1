"""The tuning constants of `analysis`."""

# The backbone.

#: The rows that each clique gives to the eigenvalues, and the steps of each search for a star.
ROWS_A_CLIQUE, FLIPS = 4, 60

#: The blocks of twins that are probed before the search for a backbone ends.
PROBES = 3

#: Prices are tried with these margins, each with so much work, on pieces of up to so many edges.
MARGINS, MARGIN_WORK, MOST_PRICED = (0.3, 0.1, 0.03), 2 * 10**9, 15_000

# Certainty.

#: Where the solution is not proven optimal, a clique may stay open for ever. Without a time limit,
#: a part then gets only so many turns.
HOPELESS_TURNS = 4

# Rival solutions.

#: A first turn's steps of basis guessing, the solutions that it looks at, and its LPs for a clique.
STEPS, SOLUTIONS, PROGRAMS = 100_000_000, 2000, 100

#: So many cliques are listed without an LP to sieve them.
HANDFUL = 3000

#: A first turn's regions for each open clique, their steps, and the most cliques in one.
REGIONS_A_CLIQUE, REGION_STEPS, REGION_CLIQUES = 2, 300_000, 14

# Listing.

#: Basis guessing suits up to so many columns, or up to so many that are not pinned.
FEW_COLUMNS, FEW_FREE_COLUMNS, MOST_COLUMNS = 30, 4, 3000

# Products over the pieces.

#: A piece's solutions are kept if they are at most so many, and otherwise found anew each time.
MOST_KEPT = 1000

SECONDS_BETWEEN_COUNTS = 0.1

#: With ranges, the conflicts of the SAT solver's first search for a rival.
CONFLICTS = 20_000
