"""The observed law of the claims, corrected for floors and censoring, and a fitted law's distance from it.

The product-limit estimate is Ŝ(x) = Π (1 - ended / at risk) over the amounts up to x, where a claim is at
risk from its floor to its value (Kaplan and Meier; Lynden-Bell for the floors).
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from calibrate.severity.tally import SAME_AMOUNT, Tally
from ruin.arrays import Array


@dataclass(frozen=True, eq=False)
class ProductLimit:
    """At each uncensored amount `x`: survival just `before` and `after` it, and the variance of ln Ŝ."""

    x: Array
    before: Array
    after: Array
    log_variance: Array
    claims: float

    @classmethod
    def of(cls, tally: Tally) -> Self:
        x, ended = tally.exact.x, tally.exact.weight
        left = ended + tally.exact.weight_over(x) + tally.censored.weight_over(x * (1 - SAME_AMOUNT))
        at_risk = left - tally.floors.weight_over(x * (1 + SAME_AMOUNT))
        # A handful of claims with the lowest floors must not use up all the probability.
        at_risk = np.maximum(at_risk, np.minimum(left, ended + np.sqrt(tally.claims)))
        after = np.cumprod(1 - ended / at_risk)
        log_variance = np.cumsum(ended / (at_risk * np.maximum(at_risk - ended, 1.0)))
        return cls(x, np.append(1.0, after[:-1]), after, log_variance, tally.claims)

    @property
    def masses(self) -> Array:
        return self.before - self.after

    def distance(self, survival: Array) -> float:
        """Hall and Wellner's form of the Kolmogorov distance to a law with this survival at each `x`.

        The law need only pass through each step, so that rounded amounts do not count against it.
        Without floors or censoring the divisor is 1.
        """
        gaps = np.maximum(survival - self.before, self.after - survival)
        divisor = np.maximum(self.after * (1 + self.claims * self.log_variance), 1.0)
        return float(max((gaps / divisor).max(), 0.0))
