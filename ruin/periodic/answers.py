"""Turn computed numbers into results, with their notes and warnings."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ruin.arrays import Array
from ruin.estimate import Capital, Estimate, IntervalKind

# The aim holds for probabilities down to this. Smaller ones need only keep well within the promise.
COMMON, WELL_WITHIN = 0.01, 0.8
TINY = 1e-200


@dataclass(frozen=True)
class Accuracy:
    """Refinement works towards the relative error `aim`, and an answer beyond `promise` gets a warning.

    A probability below `negligible` is promised only its interval.
    """

    aim: float
    promise: float
    negligible: float

    def tolerance(self, probabilities: Array) -> Array:
        sizes = np.maximum(probabilities, self.negligible / 2)
        allowed: Array = np.clip(self.aim * COMMON, self.aim * sizes, WELL_WITHIN * self.promise * sizes)
        return allowed


UNTAXED = Accuracy(1e-3, 5e-3, 1e-8)
TAXED = Accuracy(4e-3, 2e-2, 1e-5)
ONE_CLAIM = Accuracy(1e-5, 5e-3, 1e-8)
UNPROMISED = Accuracy(math.inf, math.inf, 0.0)


class Answers(NamedTuple):
    probabilities: tuple[Estimate, ...]
    capitals: tuple[Capital, ...]


def probability_answer(
    value: float, lower: float, upper: float, kind: IntervalKind, method: str, accuracy: Accuracy
) -> Estimate:
    if math.isnan(value):
        raise ArithmeticError("The probability of ruin could not be computed.")
    value = float(value) if value > TINY else 0.0
    lower, upper = max(float(lower), 0.0), min(float(upper), 1.0)
    note = warning = None
    if max(upper - value, value - lower) > accuracy.promise * max(value, TINY):
        if value < accuracy.negligible and upper < 10 * accuracy.negligible:
            note = "The probability is too small for relative accuracy: rely on its interval."
        else:
            warning = (
                f"The probability of ruin is known only to lie between {lower:.3g} and {upper:.3g}: "
                f"the usual accuracy of {accuracy.promise:.1%} is out of reach for this model."
            )
    return Estimate(value, min(lower, value), max(upper, value), kind, method, note, warning)


def capital_answer(
    alpha: float,
    value: float,
    lower: float,
    upper: float,
    kind: IntervalKind,
    method: str,
    accuracy: Accuracy,
) -> Capital:
    alpha = float(alpha)
    if math.isinf(value):
        note = "No conceivable capital is enough: the probability of ruin falls too slowly as capital grows."
        return Capital(alpha, None, None, None, kind, method, note)
    value, lower = float(value), max(float(lower), 0.0)
    remark = None if value else "No capital is needed: the probability of ruin is within alpha at zero."
    warning = None
    if math.isinf(upper):
        warning = "The minimum capital has no upper limit: alpha is below what the method resolves."
    elif value and max(upper - value, value - lower) > accuracy.promise * value:
        warning = (
            f"The minimum capital is known only to lie between {lower:.4g} and {upper:.4g}: "
            f"the usual accuracy of {accuracy.promise:.1%} is out of reach for this model."
        )
    limit = None if math.isinf(upper) else max(float(upper), value)
    return Capital(alpha, value, min(lower, value), limit, kind, method, remark, warning)
