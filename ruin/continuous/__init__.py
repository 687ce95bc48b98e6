"""Continuous checking of dU = (c + δU) dt - dS, with S compound Poisson and tax at the running maximum."""

from ruin.continuous.solver import solve

__all__ = ["solve"]
