"""Stage 3 decides, at each spike, which of the known units have fired."""
