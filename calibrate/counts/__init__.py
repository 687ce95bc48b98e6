"""Claim counts: the rate, its law, and the tests that say whether the past stands for next year."""
