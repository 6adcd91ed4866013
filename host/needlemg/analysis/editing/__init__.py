"""Looking at a decomposition and correcting it: the kinds of edit, their log, their effect, and the edits file."""
