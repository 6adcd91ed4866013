"""The scope, `needlemg scope`: a board's readings and captures, with no study or patient."""
