"""Stage 1 filters the signal so that each potential is a brief spike on a level background."""
