"""An instance and k as a formula or a program. No solver is called here."""
