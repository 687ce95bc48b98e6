"""The law of one period's claims, at a cost that does not depend on how many there are."""
