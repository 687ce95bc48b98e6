"""The Pareto law, S = (1 + x / scale)^-shape, in θ = (ln shape, ln scale).

It tends to the exponential as both grow, and above a threshold to a pure power as the scale falls to 0.
"""

import math
from collections.abc import Sequence

import numpy as np

from calibrate.severity.families.base import Family
from calibrate.severity.tally import SAME_AMOUNT, Points, Tally
from ruin.arrays import Array
from ruin.laws import Law, Pareto


class ParetoFamily(Family):
    name = "pareto"
    title = "Pareto"
    lower = (math.log(1e-3), math.log(1e-9))
    upper = (math.log(1e7), 60.0)

    def log_density(self, theta: Array, at: Points) -> Array:
        return np.asarray(theta[0] - theta[1] - (np.exp(theta[0]) + 1) * np.log1p(at.x * np.exp(-theta[1])))

    def log_survival(self, theta: Array, at: Points) -> Array:
        return np.asarray(-np.exp(theta[0]) * np.log1p(at.x * np.exp(-theta[1])))

    def starts(self, tally: Tally) -> Sequence[Sequence[float]]:
        scales = np.array([0.03, 1.0, 3 * tally.mean])
        # Given the scale, the best shape is the number of uncensored claims over their total hazard.
        hazard = (np.log1p(tally.exact.x / scales[:, None]) * tally.exact.weight).sum(axis=1)
        hazard += (np.log1p(tally.cuts.x / scales[:, None]) * tally.cuts.weight).sum(axis=1)
        shapes = tally.exact.weight.sum() / np.maximum(hazard, SAME_AMOUNT)
        return list(zip(np.log(shapes), np.log(scales), strict=True))

    def parameters(self, theta: Array) -> dict[str, float]:
        return {"shape": math.exp(theta[0]), "scale": self.unit * math.exp(theta[1])}

    def law(self, parameters: dict[str, float]) -> Law:
        return Pareto(**parameters)
