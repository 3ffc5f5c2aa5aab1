"""What every writer shares: whole files, and format versions."""
