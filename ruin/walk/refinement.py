"""From answers on grids that halve, to their limit and its error.

Richardson's step removes the leading error. What is left falls geometrically, at a rate that depends on
how smooth the laws are: where that rate is steady Aitken's step removes it too, and in any case the error
is put at a multiple of the changes still to come.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ruin.arrays import Array

LEAST_GRIDS = 4
ROUNDING = 1e-9
_SAFETY = 3.0
_SLOWEST_RATIO = 0.9
_STEADY_RATIOS = 0.05


@dataclass(frozen=True)
class Limit:
    """What a series of readings tends to, and the error of that."""

    values: Array
    errors: Array


def extrapolate(readings: Sequence[Array], shrinkage: Array | float = 4.0, *, trusted: bool = True) -> Limit:
    """`shrinkage` is the factor by which each halving divides the leading error."""
    plain = np.array(readings)
    richardson = plain[1:] + np.diff(plain, axis=0) / (np.reshape(shrinkage, (-1, 1)) - 1)
    return settle(richardson, trusted=trusted)


def settle(series: Array, *, trusted: bool = True) -> Limit:
    """The limit of three or more rows. Unless `trusted`, a steady rate is not relied on to last."""
    changes = np.diff(series, axis=0)
    values, errors = series[-1], _changes_to_come(changes[-2], changes[-1])
    if trusted and len(changes) > 2:
        ratios = _ratio(changes[-2:], changes[-3:-1])
        steady = (np.ptp(ratios, axis=0) < _STEADY_RATIOS) & (ratios.min(axis=0) > 0)
        steady &= ratios.max(axis=0) < _SLOWEST_RATIO
        ratios = np.where(steady, ratios, 0.0)
        rests = changes[-2:] * ratios / (1 - ratios)
        aitken = series[-2:] + rests
        aitken_errors = _SAFETY * np.abs(aitken[1] - aitken[0]) + _STEADY_RATIOS * np.abs(rests[1])
        better = steady & (aitken_errors < errors)
        values, errors = np.where(better, aitken[1], values), np.where(better, aitken_errors, errors)
    return Limit(values, errors + ROUNDING)


def _changes_to_come(earlier: Array, later: Array) -> Array:
    ratio = np.minimum(np.abs(_ratio(later, earlier)), _SLOWEST_RATIO)
    rest = np.abs(later) * np.maximum(ratio / (1 - ratio), 0.5)
    # The last change alone can be small by luck.
    return np.asarray(_SAFETY * np.maximum(rest, np.abs(earlier) / 16))


def _ratio(later: Array, earlier: Array) -> Array:
    return np.asarray(np.divide(later, earlier, out=np.zeros_like(later), where=earlier != 0))
