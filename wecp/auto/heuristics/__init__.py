"""Ways to find cliques that prove nothing when they fail."""
