"""The inverse Gaussian law in θ = (ln mean, ln shape).

S = Φ(-a) - exp(2 shape / mean) Φ(-b), with a, b = √(shape / x) (x / mean ∓ 1). Since b² - a² is
4 shape / mean, the second term is exp(-a² / 2) erfcx(b / √2) / 2, which cannot overflow.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from calibrate.severity.families.base import Family
from calibrate.severity.tally import SAME_AMOUNT, Points, Tally
from ruin.arrays import Array
from ruin.laws import InverseGaussian, Law

UNDERFLOW = 1e-290


class InverseGaussianFamily(Family):
    name = "inverse-gaussian"
    title = "inverse Gaussian"
    lower = (-25.0, math.log(1e-7))
    upper = (25.0, math.log(1e7))

    def log_density(self, theta: Array, at: Points) -> Array:
        gap = at.x * np.exp(-theta[0]) - 1
        constant = (theta[1] - math.log(math.tau)) / 2
        return np.asarray(constant - 1.5 * at.log - np.exp(theta[1]) * gap * gap / (2 * at.x))

    def log_survival(self, theta: Array, at: Points) -> Array:
        root, ratio = np.sqrt(np.exp(theta[1]) / (2 * at.x)), at.x * np.exp(-theta[0])
        a, b = root * (ratio - 1), root * (ratio + 1)
        first, second = special.erfcx(np.abs(a)), special.erfcx(b)
        over_mean = np.log(np.maximum((first - second) / 2, UNDERFLOW)) - a * a
        under_mean = np.log1p(-np.minimum(np.exp(-a * a) * (first + second) / 2, 1 - np.finfo(float).eps))
        return np.asarray(np.where(a > 0, over_mean, under_mean))

    def starts(self, tally: Tally) -> Sequence[Sequence[float]]:
        inverse_mean = (tally.values.weight / tally.values.x).sum() / tally.claims
        shape = 1 / max(inverse_mean - 1 / tally.mean, SAME_AMOUNT)
        return [(math.log(tally.mean), math.log(shape)), (math.log(tally.mean_excess / 3), math.log(0.1))]

    def parameters(self, theta: Array) -> dict[str, float]:
        return {"mean": self.unit * math.exp(theta[0]), "shape": self.unit * math.exp(theta[1])}

    def law(self, parameters: dict[str, float]) -> Law:
        return InverseGaussian(**parameters)
