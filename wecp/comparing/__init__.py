"""Cross-validation: the same question to several backends, whose answers must agree."""
