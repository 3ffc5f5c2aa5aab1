"""Tables of cells: splitting them, and telling what their rows and columns mean."""
