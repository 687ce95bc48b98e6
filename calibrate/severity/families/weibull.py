"""The Weibull law, S = exp(-e^z) with z = shape ln x - b, in θ = (ln shape, b)."""

import math
from collections.abc import Sequence

import numpy as np

from calibrate.severity.families.base import Family
from calibrate.severity.tally import Points, Tally
from ruin.arrays import Array
from ruin.laws import Law, Weibull


class WeibullFamily(Family):
    name = "weibull"
    title = "Weibull"
    lower = (math.log(0.02), -math.log(100))
    upper = (math.log(1e4), 12.0)

    def log_density(self, theta: Array, at: Points) -> Array:
        z = np.exp(theta[0]) * at.log - theta[1]
        return np.asarray(theta[0] - at.log + z - np.exp(z))

    def log_survival(self, theta: Array, at: Points) -> Array:
        return np.asarray(-np.exp(np.exp(theta[0]) * at.log - theta[1]))

    def starts(self, tally: Tally) -> Sequence[Sequence[float]]:
        shape = math.pi / math.sqrt(6) / tally.log_spread
        return [
            (math.log(shape), np.euler_gamma),
            (math.log(shape / 4), -1.0),
            (0.0, math.log(tally.mean_excess)),
        ]

    def parameters(self, theta: Array) -> dict[str, float]:
        shape = math.exp(theta[0])
        return {"shape": shape, "scale": self.unit * math.exp(theta[1] / shape)}

    def law(self, parameters: dict[str, float]) -> Law:
        return Weibull(**parameters)
