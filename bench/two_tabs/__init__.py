"""A seeded random walk of two browser tabs through the bedside screen, which follows every text that is typed."""
