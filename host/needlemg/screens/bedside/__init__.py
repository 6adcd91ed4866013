"""The bedside screen, `needlemg serve`: an examination from its start to its signed report."""
