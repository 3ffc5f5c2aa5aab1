"""The tuning constants of the search for solutions with an assumed symmetry group.

A *class* is a set of interchangeable vertices (twins). A *plan* is a guess at a group and its
orbits on the vertices and the cliques. A *trial* tests one plan by annealing. In the *race*, many
plans get a short trial and the best get longer ones. A *variation* of a plan keeps its group and
some of its orbits, and draws the rest anew.
"""

# Building a regular graph close to the input: see `regular`. A graph is *regular* here if cliques
# of one size could solve it, as for a block design. It is made by adding vertices to the classes.

#: The fewest twins in a class that the regular graph is built from.
LEAST_CLASS = 4

#: The most vertices that are added to the classes, as a share of those that they have. It suffices
#: to grow the 43 points of the nonexistent projective plane of order 6 to the 57 of order 7.
MOST_ADDED = 0.5

#: The most enlarged graphs that are tried, each for half as long as the one before.
MOST_REGULAR_GRAPHS = 4

#: The number of random tries at removing the added vertices from a solution. The best is kept.
CUTS_TRIED = 20

# Groups: see `groups`. An element is a pair (i, t), which acts as x ↦ Mⁱx + t on the vectors of a
# given dimension modulo m. M is the group's matrix. The *translations* have i = 0, and the *cyclic
# part* has t = 0.

#: The most elements of a group.
MOST_ELEMENTS = 400
#: The number of attempts to make a subgroup by joining two others.
JOINS = 12
#: The chance that a group's matrix is the identity.
IDENTITY_CHANCE = 0.25
#: The chance that the order of a group's cyclic part is drawn as a multiple of the matrix's order.
LONGER_CYCLE_CHANCE = 0.1
#: The number of random matrices to draw from, for each modulus and dimension. Further ones would
#: mostly give the same groups.
MATRICES = 6

# Plans.

#: How many times likelier than any other divisor it is that the number of translations equals the
#: number of moved vertices in a class. Those vertices can then form a single orbit.
TRANSITIVE_WEIGHT = 3

#: The exponents b, one of which is drawn for each set of orbits. A length n then has a chance
#: in proportion to nᵇ, so a larger b favours long orbits more.
LENGTH_BIASES = (1, 2, 4)
#: The chance that an orbit has the same stabiliser as the orbit before it.
SAME_ORBIT_CHANCE = 0.5
#: The chance that classes of one size all get the same orbits, except perhaps the last class.
SAME_CLASSES_CHANCE = 0.7
#: Otherwise, the chance that a class gets the orbits of the class before it, if it has that size.
COPYING_CHANCE = 0.5
#: The chance that the cliques copy the orbits of the vertices, as they must when the incidence
#: matrix is square.
MIRRORING_CHANCE = 0.6

#: The chance that a variation keeps only the group.
ONLY_THE_GROUP_CHANCE = 0.3
#: The chance that any other variation keeps a given orbit of cliques.
KEEPING_CHANCE = 0.6

# Trials.

#: The temperature at the start of a trial, divided by the size of a typical clique.
HOT = 0.115
#: The temperature at the end of a trial, divided by the size of a typical clique.
COLD = 0.08

# The race.

#: The annealing steps of a plan's first trial, for each yes-or-no choice (atom) that the plan has.
STEPS_PER_ATOM = 70
#: The annealing steps that are charged for drawing a plan.
STEPS_PER_DRAW = 3000
#: The share of the plans that get a longer trial.
PROMOTED_SHARE = 0.2
#: The factor by which each trial of a plan is longer than the one before.
LONGER_RUN = 4
#: A plan is dropped when this many longer trials in a row end at exactly its least error so far.
MOST_STALLS = 3

#: The chance that the next plan varies a promising one.
VARYING_CHANCE = 0.4
