"""The incomplete gamma function in logarithms, which scipy lacks."""

import numpy as np
from scipy.special import gammainc, gammaincc, gammaln

from ruin.arrays import Array

UNDERFLOW = 1e-280
FRACTION_TERMS = 40


def log_upper_gamma(shape: float, z: Array) -> Array:
    """log Q(shape, z), accurate where Q is nearly 1 and where it underflows."""
    upper = gammaincc(shape, z)
    values: Array = np.log(upper)
    near_one = upper > 0.99
    if near_one.any():
        values[near_one] = np.log1p(-gammainc(shape, z[near_one]))
    far = (upper < UNDERFLOW) & (z > shape + 1) & np.isfinite(z)
    if far.any():
        values[far] = _log_far_tail(shape, z[far])
    return values


def _log_far_tail(shape: float, z: Array) -> Array:
    """Legendre's continued fraction, summed from its far end."""
    tail = np.zeros_like(z)
    for term in range(FRACTION_TERMS, 0, -1):
        tail = term * (term - shape) / (z + 2 * term + 1 - shape - tail)
    values: Array = shape * np.log(z) - z - gammaln(shape) - np.log(z + 1 - shape - tail)
    return values
