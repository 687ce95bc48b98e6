"""A listing of claims to the table of those in use."""
