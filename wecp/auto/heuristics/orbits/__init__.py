"""Solutions that an assumed group of automorphisms maps to themselves (Kramer and Mesner)."""
