"""Graphs in files and in Python objects: a module for each format."""
