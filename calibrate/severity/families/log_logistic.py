"""The log-logistic law, S = 1 / (1 + e^z) with z = shape ln x - b, in θ = (ln shape, b)."""

import math
from collections.abc import Sequence

import numpy as np

from calibrate.severity.families.base import Family, softplus
from calibrate.severity.tally import Points, Tally
from ruin.arrays import Array
from ruin.laws import Law, LogLogistic


class LogLogisticFamily(Family):
    name = "log-logistic"
    title = "log-logistic"
    lower = (math.log(0.05), -25.0)
    upper = (math.log(1e4), 25.0)

    def log_density(self, theta: Array, at: Points) -> Array:
        z = np.exp(theta[0]) * at.log - theta[1]
        return np.asarray(theta[0] - at.log + z - 2 * softplus(z))

    def log_survival(self, theta: Array, at: Points) -> Array:
        return -softplus(np.exp(theta[0]) * at.log - theta[1])

    def starts(self, tally: Tally) -> Sequence[Sequence[float]]:
        shape = math.pi / math.sqrt(3) / tally.log_spread
        return [(math.log(shape), 0.0), (-math.log(tally.log_spread), -2.0)]

    def parameters(self, theta: Array) -> dict[str, float]:
        shape = math.exp(theta[0])
        return {"shape": shape, "scale": self.unit * math.exp(theta[1] / shape)}

    def law(self, parameters: dict[str, float]) -> Law:
        return LogLogistic(**parameters)
