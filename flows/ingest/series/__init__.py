"""A publisher's table to one series of rates, prices or exposure."""
