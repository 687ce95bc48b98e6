"""The exact law of the periods in which every claim falls on an atom, such as the retention.

It is known exactly where the atoms are multiples of one span, as a single atom always is.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft

from ruin.arrays import Array
from ruin.laws import Law
from ruin.periodic.totals.number import ClaimNumber

MAX_MULTIPLE = 10_000
MAX_POINTS = 1 << 17
LOG_NEGLIGIBLE = -36.0


@dataclass(frozen=True, eq=False)
class AtomicPart:
    """P(S = values[i], and every claim is an atom) = masses[i]. `share` is a claim's chance of being one."""

    values: Array
    masses: Array
    share: float

    def survival(self, x: Array, inclusive: bool = False) -> Array:
        tails = np.append(np.cumsum(self.masses[::-1])[::-1], 0.0)
        return tails[np.searchsorted(self.values, x, side="left" if inclusive else "right")]


def atomic_part(law: Law, number: ClaimNumber) -> AtomicPart:
    """Where the atoms add nothing, or have no common span, only the periods without a claim."""
    values, probabilities = law.atoms
    share = min(float(probabilities.sum()), 1.0)
    no_claim = AtomicPart(np.zeros(1), np.array([number.pgf(0.0)]), 0.0)
    if not share:
        return no_claim
    several = number.pgf(share) - number.pgf(0.0) - number.chance_of_one * share
    span = common_span(values) if several > 1e-14 else None
    if span is None:
        return no_claim
    multiples = np.rint(values / span).astype(np.intp)
    first, last = _range(multiples.astype(np.float64), probabilities, number)
    if last - first >= MAX_POINTS:
        return no_claim
    points = next_fast_len(last - first + 2, real=True)
    change = rfft(np.bincount(multiples % points, probabilities, points)) - 1
    spectrum = np.nan_to_num(np.exp(number.log_pgf(change)))
    sums = np.arange(first, last + 1)
    masses = irfft(spectrum, points)[sums % points]
    real = masses > 1e-15 * masses.max() * max(1.0, math.sqrt(number.mean))
    return AtomicPart(span * sums[real], masses[real], share)


def common_span(values: Array) -> float | None:
    """The largest amount of which every value is a modest multiple."""
    largest, parts = float(values[-1]), 1
    for ratio in (values / largest).tolist() if largest > 0 else ():
        fraction = Fraction(ratio).limit_denominator(MAX_MULTIPLE)
        parts = math.lcm(parts, fraction.denominator)
        if parts > MAX_MULTIPLE or abs(ratio - fraction) > 1e-13:
            return None
    return largest / parts or None


def _range(multiples: Array, probabilities: Array, number: ClaimNumber) -> tuple[int, int]:
    """The first and last sums that matter, by Chernoff's bound on each side."""
    rates = np.geomspace(1e-7, 30, 60) / multiples[-1]
    bounds = []
    for signed in (-rates, rates):
        change = np.maximum(np.exp(np.outer(signed, multiples)) @ probabilities, 1e-9) - 1
        bounds.append(np.nanmin((number.log_pgf(change) - LOG_NEGLIGIBLE) / rates, initial=1e18))
    return max(math.floor(-bounds[0]), 0), math.ceil(bounds[1])
