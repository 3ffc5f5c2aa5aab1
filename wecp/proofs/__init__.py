"""Checking the folders of `--proof`, from the graph to the empty clause."""
