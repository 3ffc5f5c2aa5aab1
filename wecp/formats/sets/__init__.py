"""Families of sets, from which `wecp generate sets` makes a graph."""
