"""Graph files in: a reader a module, and the steps that all of them share."""
