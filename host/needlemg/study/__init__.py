"""A subject's recordings and the examiner's decisions, on disk."""
