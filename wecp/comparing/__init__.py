"""Putting the same questions to several solver configurations, to compare answers and speed."""
