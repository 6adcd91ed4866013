"""Looking at a decomposition, and correcting it. These work on a signal and its units, and store nothing."""
