"""`--backend fpt`: the paper's basis guessing, which needs no encoding and no solver."""
