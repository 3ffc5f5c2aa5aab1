"""The tuning constants for listing solutions, and for deciding which cliques they all share.

The *backbone* is the shared cliques that reductions find. A *rival* is a solution without a given
clique. Rivals are sought in *turns* of doubling budget, and in *regions*: a few cliques whose sum
is solved anew. *Basis guessing* is the `fpt` search, where each clique is a *column*.
"""

# The backbone.

#: The vertices of each clique that are sampled for the eigenvalue bound.
ROWS_A_CLIQUE = 4
#: The steps of each local search that raises a diagonal entry for that bound.
FLIPS = 60
#: The blocks of twins that are probed before the search for a backbone ends.
PROBES = 3

#: The LP of `bounds.margins` is tried with these extra costs on the solution's cliques.
MARGINS = (0.3, 0.1, 0.03)
#: Steps of pricing for each margin.
MARGIN_WORK = 2 * 10**9
#: The most edges of a piece on which prices are tried.
MOST_PRICED = 15_000

# Certainty.

#: Where the solution is not proven optimal, a clique may stay open for ever. Without a time limit,
#: a part then gets only this many turns.
MOST_TURNS_WITHOUT_OPTIMUM = 4

# Rival solutions.

#: Steps of basis guessing in a first turn.
STEPS = 100_000_000
#: The solutions that a first turn looks at.
SOLUTIONS = 2000
#: A first turn's linear programs for each clique.
PROGRAMS = 100
#: With ranges, a first turn's SAT conflicts for each clique.
CONFLICTS = 20_000
#: So many cliques are listed without an LP to rule some out.
MOST_LISTED = 3000

#: A first turn's regions for each open clique.
REGIONS_A_CLIQUE = 2
#: Steps of basis guessing in a region.
REGION_STEPS = 300_000
#: The most cliques in a region.
REGION_CLIQUES = 14
#: The solutions of a region that are looked at.
REGION_SOLUTIONS = 20

# Listing.

#: Basis guessing suits any graph of up to this many columns.
FEW_COLUMNS = 30
#: It suits more if at most this many of them are not pinned.
FEW_FREE_COLUMNS = 4
#: It never suits more columns than these.
MOST_COLUMNS = 3000

# Products over the pieces.

#: A piece's solutions are kept if they are at most this many, and otherwise found anew each time.
MOST_KEPT = 1000

#: Seconds between two reports of a rising count.
SECONDS_BETWEEN_COUNTS = 0.1
