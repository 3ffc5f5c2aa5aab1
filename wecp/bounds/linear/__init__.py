"""Linear and integer programs: running them, and what their answers are worth."""
