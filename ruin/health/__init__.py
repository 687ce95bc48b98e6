"""Sickness insurance: healthy spells that pay a premium alternate with sick spells that draw a benefit."""

from ruin.health.bounds import Bound, Bounds, adjustment_coefficient, exponential_bounds
from ruin.health.policy import Force, Policy
from ruin.health.solver import minimum_capital, ruin_probability, solve
from ruin.health.states import States, state_chances

__all__ = [
    "Bound",
    "Bounds",
    "Force",
    "Policy",
    "States",
    "adjustment_coefficient",
    "exponential_bounds",
    "minimum_capital",
    "ruin_probability",
    "solve",
    "state_chances",
]
