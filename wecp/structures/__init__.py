"""Other forms of graphs and covers, which the solvers share."""
