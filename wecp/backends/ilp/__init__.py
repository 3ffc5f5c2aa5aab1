"""`--backend ilp`: an integer program, on HiGHS, on CP-SAT or on a solver of PuLP's."""
