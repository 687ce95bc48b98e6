"""Turn computed numbers into results, with their notes and warnings."""

import math
from typing import NamedTuple

from ruin.estimate import Capital, Estimate, IntervalKind

# Smaller probabilities are given with an absolute error, and no relative accuracy is promised.
NEGLIGIBLE = 1e-8


class Answers(NamedTuple):
    probabilities: tuple[Estimate, ...]
    capitals: tuple[Capital, ...]


def probability_answer(
    value: float, lower: float, upper: float, kind: IntervalKind, method: str, promise: float
) -> Estimate:
    """`promise` is the relative error beyond which the answer carries a warning."""
    if math.isnan(value):
        raise ArithmeticError("The probability of ruin could not be computed.")
    value = float(value) if value > 1e-200 else 0.0
    lower, upper = max(float(lower), 0.0), min(float(upper), 1.0)
    note = warning = None
    if max(upper - value, value - lower) > promise * value and math.isfinite(promise):
        if upper < 10 * NEGLIGIBLE:
            note = "The probability is too small for relative accuracy: rely on its interval."
        else:
            warning = (
                f"The probability of ruin is known only to lie between {lower:.3g} and {upper:.3g}: "
                f"the usual accuracy of {promise:.1%} is out of reach for this model."
            )
    return Estimate(value, min(lower, value), max(upper, value), kind, method, note, warning)


def capital_answer(
    alpha: float, value: float, lower: float, upper: float, kind: IntervalKind, method: str, promise: float
) -> Capital:
    alpha = float(alpha)
    if math.isinf(value):
        note = "No conceivable capital is enough: the probability of ruin falls too slowly as capital grows."
        return Capital(alpha, None, None, None, kind, method, note)
    value, lower = float(value), max(float(lower), 0.0)
    note_or_none = None if value else "No capital is needed: the probability of ruin is within alpha at zero."
    warning = None
    if math.isinf(upper):
        warning = "The minimum capital has no upper limit: alpha is below what the method resolves."
    elif value and max(upper - value, value - lower) > promise * value:
        warning = (
            f"The minimum capital is known only to lie between {lower:.4g} and {upper:.4g}: "
            f"the usual accuracy of {promise:.1%} is out of reach for this model."
        )
    limit = None if math.isinf(upper) else max(float(upper), value)
    return Capital(alpha, value, min(lower, value), limit, kind, method, note_or_none, warning)
