"""Activity at rest: what fires by itself, named from its shape and its rhythm. Tested on synthetic signals only."""
