"""`--backend external`: an encoding as a file, on a solver's own program."""
