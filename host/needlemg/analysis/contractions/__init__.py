"""The contractions of a recording, and what each motor unit does in each of them."""
