"""Smaller instances, each with the way to lift its solutions."""
