"""Lower bounds, each with a witness that can be checked without search."""
