"""The inner loops of the heuristics, compiled with Numba. They are imported only to be run."""
