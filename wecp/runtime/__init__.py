"""What a run is given and where it happens: options, the deadline, workers, compiled code."""
