"""The tuning constants of the search on orbits."""

# The regular part.

#: It is made of classes of at least so many twins.
LEAST_CLASS = 4

#: The classes may grow by this share of their vertices. From one plane to the next that is enough.
MOST_ADDED = 0.5

#: So many graphs of the fewest cliques are tried, each for half as long as the one before.
MOST_PARTS = 4

#: A solution is cut down to the original in so many random ways.
CUTS_TRIED = 20

# Groups.

#: No group has more elements, and no more of its subgroups are made by joining two others.
MOST_ELEMENTS, JOINS = 400, 12

#: The chances that a group has no matrix, and that its cycle is longer than the matrix's order.
PLAIN, LONGER = 0.25, 0.1

#: So many matrices are drawn for each kind of vectors. Most others would give the same groups.
MATRICES = 6

# Plans.

#: Vectors that move a class in one orbit are so many times as likely as those of each other order.
TRANSITIVE = 3

#: The chances that an orbit is like the one before, and that all classes of one size are alike.
SAME_ORBIT, SAME_CLASSES = 0.5, 0.7

#: The chance that the cliques start from the orbits of the vertices, as those of a square B must.
MIRRORED = 0.6

#: The chances that a variation keeps only the group, and otherwise that it keeps a clique's orbit.
ONLY_THE_GROUP, KEPT = 0.3, 0.6

# Trials.

#: The first and the last temperature, for each vertex of a typical clique.
HOT, COLD = 0.115, 0.08

# The race.

#: A first run's steps for each atom, and the steps that drawing a plan is worth.
STEPS_AN_ATOM, STEPS_A_DRAW = 70, 3000

#: This share of the plans gets a run that is so many times as long.
PROMOTED, LONGER_RUN = 0.2, 4

#: A plan is dropped when so many longer runs end at the same error.
STALLS = 3

#: The chance that the next plan varies a promising one.
VARIED = 0.4
