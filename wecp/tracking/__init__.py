"""The best solutions and bounds of a run, and their account in words and as a certificate."""
