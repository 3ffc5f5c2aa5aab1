"""The formats of graph files. Each module here lists its own in `FORMATS`, and that adds them."""
