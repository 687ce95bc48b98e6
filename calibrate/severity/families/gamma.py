"""The gamma law in θ = (ln shape, ln mean). Above a threshold the shape often runs to 0."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from calibrate.severity.families.base import Family
from calibrate.severity.tally import Points, Tally
from ruin.arrays import Array
from ruin.laws import Gamma, Law

UNDERFLOW = 1e-290


class GammaFamily(Family):
    name = "gamma"
    title = "gamma"
    lower = (math.log(1e-8), -60.0)
    upper = (math.log(1e7), 60.0)

    def log_density(self, theta: Array, at: Points) -> Array:
        shape, log_rate = np.exp(theta[0]), theta[0] - theta[1]
        constant = shape * log_rate - special.gammaln(shape)
        return np.asarray(constant + (shape - 1) * at.log - np.exp(log_rate) * at.x)

    def log_survival(self, theta: Array, at: Points) -> Array:
        shape, z = np.exp(theta[0]), np.exp(theta[0] - theta[1]) * at.x
        survival = special.gammaincc(shape, z)
        if survival.min() > UNDERFLOW:
            return np.asarray(np.log(survival))
        # The first term of the continued fraction of the incomplete gamma function.
        far = shape * np.log(z) - z - special.gammaln(shape) - np.log(np.maximum(z + 1 - shape, 1.0))
        return np.asarray(np.where(survival > UNDERFLOW, np.log(np.maximum(survival, UNDERFLOW)), far))

    def starts(self, tally: Tally) -> Sequence[Sequence[float]]:
        by_spread = (-math.log(2 * max(math.log(tally.mean), tally.log_spread**2 / 4)), math.log(tally.mean))
        return [by_spread, (0.0, math.log(tally.mean_excess))]

    def parameters(self, theta: Array) -> dict[str, float]:
        return {"shape": math.exp(theta[0]), "scale": self.unit * math.exp(theta[1] - theta[0])}

    def law(self, parameters: dict[str, float]) -> Law:
        return Gamma(**parameters)
