"""`--backend sat`: a CNF, on one of PySAT's engines."""
