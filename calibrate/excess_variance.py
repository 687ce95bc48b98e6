"""Variation beyond what a model explains, by the method of moments (Williams, 1982; Breslow, 1984)."""

import numpy as np

from ruin.arrays import Array

_MOST_STEPS = 50
_TOLERANCE = 1e-10


def excess_variance(residuals: Array, variances: Array, exposed: Array, freedom: int) -> float:
    """The v ≥ 0 at which Σ residual² / (variance + v × exposed) falls to its degrees of `freedom`."""
    squares, excess = residuals**2, 0.0
    for _ in range(_MOST_STEPS):
        total = variances + excess * exposed
        statistic = float(np.sum(squares / total))
        if statistic <= freedom * (1 + _TOLERANCE):
            break
        # Newton's step on 1 / statistic, which is concave and nearly straight, so it never overshoots.
        excess += statistic * (statistic / freedom - 1) / float(np.sum(squares * exposed / total**2))
    return excess
