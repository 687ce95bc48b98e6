"""A listing of spells of sickness to the table of those in use."""
