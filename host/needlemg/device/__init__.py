"""Finds a board, speaks its protocol, and accounts for every sample."""
