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

#: The most elements of a group.
MOST_ELEMENTS = 400
#: Subgroups that are made by joining two others.
JOINS = 12
#: The chance that a group has no matrix.
PLAIN = 0.25
#: The chance that its cycle is longer than the matrix's order.
LONGER = 0.1
#: So many matrices are drawn for each kind of vectors. Most others would give the same groups.
MATRICES = 6

# Plans.

#: Vectors that move a class in one orbit are so many times as likely as those of each other order.
TRANSITIVE = 3

#: The chance that an orbit is like the one before.
SAME_ORBIT = 0.5
#: The chance that all classes of one size are alike.
SAME_CLASSES = 0.7
#: The chance that the cliques start from the orbits of the vertices, as those of a square B must.
MIRRORED = 0.6

#: The chance that a variation keeps only the group.
ONLY_THE_GROUP = 0.3
#: Otherwise, the chance that it keeps a clique's orbit.
KEPT = 0.6

# Trials.

#: The first temperature, for each vertex of a typical clique.
HOT = 0.115
#: The last temperature, likewise.
COLD = 0.08

# The race.

#: A first run's steps for each atom.
STEPS_AN_ATOM = 70
#: The steps that drawing a plan is worth.
STEPS_A_DRAW = 3000
#: The share of the plans that get a longer run.
PROMOTED = 0.2
#: That run is so many times as long.
LONGER_RUN = 4
#: A plan is dropped when so many longer runs end at the same error.
STALLS = 3

#: The chance that the next plan varies a promising one.
VARIED = 0.4
