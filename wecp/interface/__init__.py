"""The public functions beside `solve`, `fit` and `solutions`, and the views of an answer."""
