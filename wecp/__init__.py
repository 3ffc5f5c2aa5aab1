"""Exact solvers for Weighted Edge Clique Partition."""

__version__ = "0.1.0"
