"""The adjustment coefficient: the positive R at which E exp(R (claims - premium)) = 1.

For Poisson claims this is λ (M(R) - 1) = c R; for renewal arrivals with waits W, M(R) E exp(-c R W) = 1.
"""

import math
from collections.abc import Callable

from scipy.optimize import brentq

from ruin.counts import Fixed, NegativeBinomial
from ruin.laws import Law
from ruin.portfolio import Line, Portfolio

_SERIES_BELOW = 3e-3
_SERIES_TERMS = 7
_MOST_HALVINGS = 200


def adjustment_coefficient(portfolio: Portfolio) -> float | None:
    """The coefficient without interest or tax, or None if there is none."""
    lines = portfolio.lines
    # A gamma factor on the total makes its tail heavy, and dependent lines' generating functions do not add.
    if any(line.systemic_cv for line in lines) or (len(lines) > 1 and portfolio.dependence == "full"):
        return None
    limit = min(line.retained.mgf_limit for line in lines)
    premium = portfolio.net_premium
    if limit == 0 or not premium > sum(line.claim_rate * line.retained.mean for line in lines):
        return None

    def cumulant(tilt: float) -> float:
        if portfolio.waits is not None:
            return log_mgf(portfolio.retained, tilt) + log_mgf(portfolio.waits, -tilt * premium)
        return sum(_yearly_cumulant(line, tilt) for line in lines) - tilt * premium

    return positive_root(cumulant, limit, max(line.retained.mean for line in lines))


def _yearly_cumulant(line: Line, tilt: float) -> float:
    if isinstance(line.counts, Fixed):
        return line.claim_rate * log_mgf(line.retained, tilt)
    poisson = line.claim_rate * mgf_rise(line.retained, tilt)
    if isinstance(line.counts, NegativeBinomial):
        size = line.counts.size
        return -size * math.log1p(-poisson / size) if poisson < size else math.inf
    return poisson


def mgf_rise(law: Law, tilt: float) -> float:
    """M(tilt) - 1. Near zero it comes from the moments, as a thin loading is lost in the subtraction."""
    if abs(tilt) * law.mean < _SERIES_BELOW and law.tail_index > _SERIES_TERMS:
        terms = [tilt**k * law.moment(k) / math.factorial(k) for k in range(1, _SERIES_TERMS + 1)]
        if abs(terms[-1]) < 1e-12 * terms[1]:
            return math.fsum(terms)
    return float(law.mgf(tilt)) - 1


def log_mgf(law: Law, tilt: float) -> float:
    rise = mgf_rise(law, tilt)
    if rise > -0.5:
        return math.log1p(rise)
    value = float(law.mgf(tilt))
    return math.log(value) if value > 0 else -math.inf


def mgf_slope(law: Law, tilt: float) -> float:
    """M'(tilt), by central differences of fourth order that keep well clear of the pole."""
    step = 1e-3 * min(tilt, law.mgf_limit - tilt, 1 / law.mean)
    near, far = (mgf_rise(law, tilt + gap) - mgf_rise(law, tilt - gap) for gap in (step, 2 * step))
    return (8 * near - far) / (12 * step)


def positive_root(cumulant: Callable[[float], float], limit: float, unit: float) -> float | None:
    """The second zero of a convex `cumulant` that falls from zero at zero and is finite below `limit`.

    `unit` is a typical claim. A root within rounding of the limit is returned as the number just below it.
    """
    low, high = 0.0, limit
    tilt = min(1 / unit, limit / 2)
    crossed = False
    for _ in range(_MOST_HALVINGS):
        value = cumulant(tilt)
        if value < 0:
            low = tilt
        else:
            high, crossed = tilt, value == math.inf
        if low > 0 and 0 <= value < math.inf:
            return float(brentq(cumulant, low, high, xtol=1e-300, rtol=1e-15))
        tilt = 2 * low if high == math.inf else (low + high) / 2
        if tilt in (low, high):
            crossed = crossed or cumulant(high) >= 0
            return low if crossed and math.isfinite(cumulant(low)) else None
    return None
