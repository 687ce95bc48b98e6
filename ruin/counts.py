"""Laws for the number of claims in a year, whose mean is the line's claim rate."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Poisson:
    """Variance equal to the mean."""


@dataclass(frozen=True)
class NegativeBinomial:
    """Yearly variance λ + λ² / size, with independent years."""

    size: float


@dataclass(frozen=True)
class Fixed:
    """Exactly the claim rate, every year."""


Counts = Poisson | NegativeBinomial | Fixed
