"""Few cliques whose sum is close to a noisy graph: those that describe it most briefly."""
