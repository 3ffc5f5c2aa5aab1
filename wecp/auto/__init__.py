"""The default backend: pieces, heuristics, bounds and the exact backends, working together."""
