"""Design studies: a collector's curves, sweeps, optima, and fits to measurements."""
