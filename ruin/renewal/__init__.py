"""Claims that arrive by a renewal process (Sparre Andersen), the first a whole wait from now."""

from ruin.renewal.solver import solve

__all__ = ["solve"]
