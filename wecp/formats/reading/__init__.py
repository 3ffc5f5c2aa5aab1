"""The steps that every reader shares, from bytes to a checked instance."""
