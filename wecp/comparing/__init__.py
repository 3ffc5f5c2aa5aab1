"""The same questions to several configurations: for agreement, and for speed."""
