"""The Burr law, S = (1 + e^z)^-shape1 with z = shape2 ln(x / scale).

θ = (ln shape1, ln shape2, ln scale). It tends to the Weibull as shape1 grows, and to a pure power that
starts at the scale as shape2 grows. Above a threshold its likelihood often has several maxima.
"""

import math
from collections.abc import Sequence

import numpy as np

from calibrate.severity.families.base import Family, softplus
from calibrate.severity.tally import Points, Tally
from ruin.arrays import Array
from ruin.laws import Burr, Law


class BurrFamily(Family):
    name = "burr"
    title = "Burr"
    lower = (math.log(1e-4), math.log(0.02), -200.0)
    upper = (math.log(1e6), math.log(1e3), 200.0)

    def log_density(self, theta: Array, at: Points) -> Array:
        z = np.exp(theta[1]) * (at.log - theta[2])
        return np.asarray(theta[0] + theta[1] - at.log + z - (np.exp(theta[0]) + 1) * softplus(z))

    def log_survival(self, theta: Array, at: Points) -> Array:
        return np.asarray(-np.exp(theta[0]) * softplus(np.exp(theta[1]) * (at.log - theta[2])))

    def starts(self, tally: Tally) -> Sequence[Sequence[float]]:
        spread, lowest = tally.log_spread, tally.exact.log[0]
        # shape1, shape2 times the spread of ln x, and ln scale.
        guesses = [
            (1.0, 1.8, 0.0),
            (5.0, 1.3, 1.5 * spread),
            (3.0, 0.5, 0.0),
            (0.3, 3.5, -spread),
            (0.1, 10.0, lowest),
            (0.02, 50.0, lowest),
        ]
        return [(math.log(shape1), math.log(steepness / spread), at) for shape1, steepness, at in guesses]

    def parameters(self, theta: Array) -> dict[str, float]:
        shape1, shape2, scale = (math.exp(coordinate) for coordinate in theta)
        return {"shape1": shape1, "shape2": shape2, "scale": self.unit * scale}

    def law(self, parameters: dict[str, float]) -> Law:
        return Burr(**parameters)
