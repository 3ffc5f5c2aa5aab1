"""The exact backends, the protocol that they share, and the registry that names them."""
