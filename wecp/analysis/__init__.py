"""All solutions of a graph, and the cliques that they share."""
