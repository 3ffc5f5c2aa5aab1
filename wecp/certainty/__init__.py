"""Which cliques of a solution are in every other, and which are one choice among several."""
