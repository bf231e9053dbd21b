"""Studies of a fluid: diagrams, fits to measurements, and the comparison of flash methods."""
