"""Several channels of one recording, as one result that lists each motor unit once."""
