"""Ruin from simulated paths, each reduced to the capital that it needs.

A probability has the Clopper-Pearson interval and a MIC that of the order statistics, both at 99.9%.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import bdtr, betaincinv

from ruin.arrays import Array
from ruin.errors import InputError
from ruin.estimate import Capital, Estimate, Profile
from ruin.walk.answers import none_needed

# Draws so many paths and returns the capital that each needs, in a row for each horizon.
Draw = Callable[[int, np.random.Generator], Array]

METHOD = "simulation"
PROMISED = 0.02
_MISS = 0.0005
# With this many ruined paths the interval is within the promise.
_ENOUGH_RUINS = 28_000
_SMALLEST_PROMISED = 1e-3
_BATCH = 2**15
_MOST_PATHS = 2**23
_MOST_STEPS = 2e8
_FEWEST_PATHS = 2_000
_TOO_FEW = (
    f"Too few simulated paths were ruined for a relative error of {PROMISED:.0%}, so the interval is wider."
)


def simulate(
    draw: Draw,
    steps: float,
    horizons: Sequence[float | None],
    capitals: Sequence[float],
    alphas: Sequence[float],
    seed: int,
) -> tuple[Profile, ...]:
    """`steps` is the number of random steps in a typical path, which limits how many paths there can be."""
    affordable = int(min(_MOST_STEPS / max(steps, 1.0), _MOST_PATHS))
    if affordable < _FEWEST_PATHS:
        raise InputError(
            f"This model is simulated one step at a time, and {steps:,.0f} steps a path are too many "
            f"(the most is {_MOST_STEPS / _FEWEST_PATHS:,.0f})."
        )
    rng = np.random.default_rng(seed)
    batch = min(_BATCH, affordable)
    pilot = draw(batch, rng)
    rarest = min([*alphas, *((pilot > capital).mean(axis=1).min() for capital in capitals), 1.0])
    wanted = min(1.1 * _ENOUGH_RUINS / max(rarest, _SMALLEST_PROMISED), affordable)
    needs = np.hstack([pilot, *(draw(batch, rng) for _ in range(round(wanted / batch) - 1))])
    needs.sort(axis=1)
    return tuple(
        Profile(
            horizon,
            tuple(simulated_probability(row, capital) for capital in capitals),
            tuple(_capital(row, alpha) for alpha in alphas),
        )
        for horizon, row in zip(horizons, needs, strict=True)
    )


def simulated_probability(needs: Array, capital: float) -> Estimate:
    """`needs` is in rising order."""
    paths = len(needs)
    ruined = paths - int(np.searchsorted(needs, capital, side="right"))
    lower = float(betaincinv(ruined, paths - ruined + 1, _MISS)) if ruined else 0.0
    upper = float(betaincinv(ruined + 1, paths - ruined, 1 - _MISS)) if ruined < paths else 1.0
    value = ruined / paths
    warning = _TOO_FEW if upper > (1 + PROMISED) * value else None
    return Estimate(value, lower, upper, "simulation", METHOD, warning=warning)


def _capital(needs: Array, alpha: float) -> Capital:
    paths = len(needs)
    expected = paths * alpha
    counts = np.arange(min(paths, math.ceil(expected + 5 * math.sqrt(expected) + 10)) + 1)
    fewest, most = np.searchsorted(bdtr(counts, paths, alpha), [_MISS, 1 - _MISS])
    if fewest == 0:
        raise InputError(f"An alpha of {alpha:g} is too small for the {paths:,} paths that can be simulated.")
    value, lower, upper = (
        float(needs[paths - 1 - ruined]) if ruined < paths else 0.0
        for ruined in (math.floor(expected), most, fewest - 1)
    )
    note = none_needed(alpha) if upper == 0 else None
    warning = _TOO_FEW if expected < _ENOUGH_RUINS * (1 - alpha) and upper > (1 + PROMISED) * value else None
    return Capital(alpha, value, lower, upper, "simulation", METHOD, note, warning)
