"""The exponential law, S = exp(-x / mean), in θ = (ln mean)."""

import math
from collections.abc import Sequence

import numpy as np

from calibrate.severity.families.base import Family
from calibrate.severity.tally import Points, Tally
from ruin.arrays import Array
from ruin.laws import Exponential, Law


class ExponentialFamily(Family):
    name = "exponential"
    title = "exponential"
    lower = (-60.0,)
    upper = (60.0,)

    def log_density(self, theta: Array, at: Points) -> Array:
        return np.asarray(-theta[0] - at.x * np.exp(-theta[0]))

    def log_survival(self, theta: Array, at: Points) -> Array:
        return np.asarray(-at.x * np.exp(-theta[0]))

    def starts(self, tally: Tally) -> Sequence[Sequence[float]]:
        return [(math.log(tally.mean_excess),)]

    def parameters(self, theta: Array) -> dict[str, float]:
        return {"mean": self.unit * math.exp(theta[0])}

    def law(self, parameters: dict[str, float]) -> Law:
        return Exponential(**parameters)
