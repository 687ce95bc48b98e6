"""Ruin theory: claim laws, surplus models, ruin probabilities and minimum initial capital."""
