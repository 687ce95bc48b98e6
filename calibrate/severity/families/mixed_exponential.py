"""A mixture of two exponential laws, in θ = (log odds of the first, ln mean1, ln mean2).

The odds are those among claims above the lowest floor, which the data see. Claims exactly at their floor
make the likelihood unbounded as a mean falls to 0, so the means are kept over a share of that floor.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from calibrate.severity.families.base import Family, softplus
from calibrate.severity.tally import SAME_AMOUNT, Points, Tally
from ruin.arrays import Array
from ruin.laws import Law, MixedExponential

MOST_HAZARD_AT_ORIGIN = 100
SAFE_LOG_ODDS = 20
# Each start gives the claims below one of these quantiles to the first law, and the rest to the second.
SPLITS = np.array([0.0, 0.01, 0.05, 0.2, 0.5, 0.8, 0.95, 0.99, 0.999, 1.0])


class MixedExponentialFamily(Family):
    name = "mixed-exponential"
    title = "mixed exponential"

    def __init__(self, tally: Tally) -> None:
        super().__init__(tally)
        least_mean = math.log(max(self.origin / MOST_HAZARD_AT_ORIGIN, 1e-12))
        self.lower = (-25.0, least_mean, least_mean)
        self.upper = (25.0, 40.0, 40.0)

    def log_density(self, theta: Array, at: Points) -> Array:
        first, second = self._log_parts(theta, at)
        return np.asarray(second - theta[2] + softplus(first - second + theta[2] - theta[1]))

    def log_survival(self, theta: Array, at: Points) -> Array:
        first, second = self._log_parts(theta, at)
        return second + softplus(first - second)

    def starts(self, tally: Tally) -> Sequence[Sequence[float]]:
        counts = tally.exact.weight.cumsum()
        sums = (tally.exact.weight * (tally.exact.x - self.origin)).cumsum()
        splits = np.unique(np.minimum(counts.searchsorted(SPLITS * counts[-1]), len(counts) - 2))
        small, large = counts[splits], counts[-1] - counts[splits]
        means = np.array([sums[splits] / small, (sums[-1] - sums[splits]) / large])
        logs = np.log(np.maximum(means, SAME_AMOUNT))
        by_split = zip(np.log(small / large), *logs, strict=True)
        overall = math.log(tally.mean_excess)
        return [*by_split, (0.0, overall - 0.3, overall + 0.3)]

    def parameters(self, theta: Array) -> dict[str, float]:
        log_odds, mean1, mean2 = theta[0], math.exp(theta[1]), math.exp(theta[2])
        log_odds += self.origin * (1 / mean1 - 1 / mean2)
        if mean1 > mean2:
            log_odds, mean1, mean2 = -log_odds, mean2, mean1
        # The smaller mean comes first, unless its weight would round to 1.
        if log_odds > SAFE_LOG_ODDS:
            log_odds, mean1, mean2 = -log_odds, mean2, mean1
        return {
            "weight": float(special.expit(log_odds)),
            "mean1": self.unit * mean1,
            "mean2": self.unit * mean2,
        }

    def law(self, parameters: dict[str, float]) -> Law:
        return MixedExponential(**parameters)

    def _log_parts(self, theta: Array, at: Points) -> tuple[Array, Array]:
        """ln(weight × survival) of each law, from the origin on."""
        excess, log_total = at.x - self.origin, softplus(theta[0])
        return theta[0] - log_total - excess * np.exp(-theta[1]), -log_total - excess * np.exp(-theta[2])
