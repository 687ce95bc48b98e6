"""The number of claims N in one period."""

import math
from dataclasses import dataclass
from typing import TypeVar, cast

import numpy as np
from numpy.typing import NDArray
from scipy.special import log1p

from ruin.arrays import Array
from ruin.counts import Fixed, NegativeBinomial
from ruin.errors import InputError
from ruin.portfolio import Line

Values = TypeVar("Values", Array, NDArray[np.complex128])


@dataclass(frozen=True)
class ClaimNumber:
    """Panjer's class, with Var N = mean + contagion × mean².

    The contagion is 0 for Poisson counts, 1 / size for negative binomial ones, and -1 / mean for fixed.
    """

    mean: float
    contagion: float

    @classmethod
    def of(cls, line: Line, period: float) -> "ClaimNumber":
        mean = line.claim_rate * period
        if isinstance(line.counts, NegativeBinomial):
            return cls(mean, 1 / (line.counts.size * period))
        if not isinstance(line.counts, Fixed):
            return cls(mean, 0.0)
        if not math.isclose(mean, round(mean), rel_tol=1e-9):
            raise InputError(
                f"Fixed counts need a whole number of claims between checks, not {mean:g}. "
                "Change the claim rate or the time between checks."
            )
        return cls(round(mean), -1 / round(mean))

    @property
    def fixed(self) -> bool:
        return self.contagion < 0

    @property
    def chance_of_one(self) -> float:
        if self.fixed:
            return float(self.mean == 1)
        return self.mean * self.pgf(0.0) / (1 + self.contagion * self.mean)

    def pgf(self, z: float) -> float:
        """E[z^N], for z from 0 to 1."""
        return z**self.mean if self.fixed else math.exp(self.log_pgf(np.array(z - 1)))

    def log_pgf(self, change: Values) -> Values:
        """log E[(1 + change)^N]. Taking z - 1 keeps the digits that a million claims would multiply."""
        if self.contagion == 0:
            return self.mean * change
        return cast(Values, log1p(-self.contagion * self.mean * change) * (-1 / self.contagion))
