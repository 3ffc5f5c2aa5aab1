"""Other forms of graphs and solutions, which the solvers share."""
