"""The scope, `needlemg scope`: readings and captures at the bench, with no study or patient."""
