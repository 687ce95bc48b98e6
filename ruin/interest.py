"""The real rate that a surplus earns."""

from dataclasses import dataclass


@dataclass(frozen=True)
class AR1:
    """A yearly real rate R_k = intercept + phi R_(k-1) + sigma ε_k, with R_0 = start and ε standard normal."""

    intercept: float
    phi: float
    sigma: float
    start: float

    @property
    def mean(self) -> float:
        """The long-run mean."""
        return self.intercept / (1 - self.phi)


def real_rate(nominal: float, inflation: float) -> float:
    return (1 + nominal) / (1 + inflation) - 1
