"""Local search on the rows of B. It may miss entries of A on the way, and prices its misses."""
