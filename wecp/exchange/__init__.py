"""Solving elsewhere: kernels and encodings go out as files, and answers and proofs come back."""
