"""All solutions of a graph, from those of its pieces."""
