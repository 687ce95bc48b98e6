"""The lognormal law, S = Φ(-z) with z = ln x / sigma - b, in θ = (ln sigma, asinh b)."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from calibrate.severity.families.base import Family
from calibrate.severity.tally import Points, Tally
from ruin.arrays import Array
from ruin.laws import Law, Lognormal


class LognormalFamily(Family):
    name = "lognormal"
    title = "lognormal"
    lower = (math.log(1e-5), -math.asinh(20))
    upper = (math.log(25), math.asinh(20))

    def log_density(self, theta: Array, at: Points) -> Array:
        z = at.log * np.exp(-theta[0]) - np.sinh(theta[1])
        return np.asarray(-(theta[0] + math.log(math.tau) / 2) - at.log - z * z / 2)

    def log_survival(self, theta: Array, at: Points) -> Array:
        return np.asarray(special.log_ndtr(np.sinh(theta[1]) - at.log * np.exp(-theta[0])))

    def starts(self, tally: Tally) -> Sequence[Sequence[float]]:
        return [(math.log(tally.log_spread), 0.0), (math.log(2 * tally.log_spread), -1.0)]

    def parameters(self, theta: Array) -> dict[str, float]:
        sigma = math.exp(theta[0])
        return {"mu": math.log(self.unit) + sigma * math.sinh(theta[1]), "sigma": sigma}

    def law(self, parameters: dict[str, float]) -> Law:
        return Lognormal(**parameters)
