"""Graphs from Python objects, the parts that file readers share, and the edge list writer."""
