"""The best covers and bounds of a run, and their account in words and as a certificate."""
