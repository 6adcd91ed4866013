"""From firings to averaged potentials, their parameters, and a muscle's features."""
