"""The tail of a splice: S = (1 + shape y / scale)^(-1 / shape) for the excess y over the origin.

θ = (shape, ln scale). The shape is kept from going negative, which would end the law just above the
largest claim seen: capital must not rest on that.
"""

import math
from collections.abc import Sequence

import numpy as np

from calibrate.severity.families.base import Family
from calibrate.severity.tally import Points, Tally
from ruin.arrays import Array
from ruin.laws import GeneralisedPareto, Law

# Stands for 0, the exponential tail, at which the formula divides by zero.
LEAST_SHAPE = 1e-9


class GeneralisedParetoFamily(Family):
    name = "generalised-pareto"
    title = "generalised Pareto"
    lower = (LEAST_SHAPE, -40.0)
    upper = (20.0, 40.0)

    def log_density(self, theta: Array, at: Points) -> Array:
        return np.asarray((1 + theta[0]) * self.log_survival(theta, at) - theta[1])

    def log_survival(self, theta: Array, at: Points) -> Array:
        excess = np.maximum(at.x - self.origin, 0.0)
        return np.asarray(np.log1p(theta[0] * np.exp(-theta[1]) * excess) / -theta[0])

    def starts(self, tally: Tally) -> Sequence[Sequence[float]]:
        return [
            (shape, math.log(share * tally.mean_excess))
            for shape, share in ((0.1, 0.9), (0.5, 0.5), (1.0, 0.1))
        ]

    def parameters(self, theta: Array) -> dict[str, float]:
        shape = 0.0 if 0 < theta[0] <= LEAST_SHAPE else float(theta[0])
        return {"shape": shape, "scale": self.unit * math.exp(theta[1])}

    def law(self, parameters: dict[str, float]) -> Law:
        return GeneralisedPareto(**parameters)
