"""From a listing of what was paid to the whole losses behind it."""

import numpy as np

from calibrate.severity import Losses
from calibrate.tables import Claims
from ruin.arrays import Array

_WHEN_ABSENT = {"threshold": 0.0, "deductible": 0.0, "limit": np.inf, "censored": 0.0}


def column(claims: Claims, name: str) -> Array:
    return np.full(len(claims.frame), claims.frame.get(name, _WHEN_ABSENT.get(name)), dtype=float)


def losses_of(claims: Claims, factors: Array | float = 1.0) -> Losses:
    """Indexed by `factors`, with which thresholds, deductibles and limits move too."""
    deductible = column(claims, "deductible")
    return Losses.of(
        (column(claims, "amount") + deductible) * factors,
        floor=np.maximum(column(claims, "threshold"), deductible) * factors,
        ceiling=(column(claims, "limit") + deductible) * factors,
        censored=column(claims, "censored"),
    )
