"""Encode an instance and k as a CNF formula or an integer program. No solver is called here."""
