"""P-values of the goodness-of-fit statistics, by a parametric bootstrap that refits.

Each simulated claim keeps the floor and the ceiling of a real one. Censoring by chance is drawn from its
own product-limit estimate, given what is known of that claim (Davison and Hinkley, Bootstrap Methods and
their Application, section 3.5). Sampling stops early once a p-value is plainly large (Besag and Clifford,
1991) or plainly tiny.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from calibrate.severity.distances import Distances, measure
from calibrate.severity.likelihood import Fitted, fit_quickly
from calibrate.severity.losses import Losses
from calibrate.severity.tally import COARSE, Grouping
from ruin.arrays import Array

SIMULATIONS = 199
# Stopping at this many exceedances leaves every p-value under 0.1 as the full run would give it.
ENOUGH_EXCEEDANCES = 20
# The statistics' tails are exponential, so one this far beyond so many simulations will not be reached.
HOPELESS_AFTER, HOPELESS_FACTOR = 39, 4.0
# The statistics have reached their limiting law by here, so a longer listing needs no longer samples.
LONGEST_SAMPLE = 1000
# The law is inverted on a table of cumulative hazards, by bisection of ln(amount).
TABLE_SIZE, TABLE_FROM, TABLE_BEYOND = 600, 1e-8, 40.0
LOG_AMOUNT_RANGE, BISECTIONS = 250.0, 42


@dataclass(frozen=True)
class PValues:
    ks: float | None = None
    cvm: float | None = None
    ad: float | None = None
    simulations: int = 0


def bootstrap_pvalues(fit: Fitted, losses: Losses, observed: Distances, rng: np.random.Generator) -> PValues:
    simulator, target = _Simulator(fit, losses), observed.comparable
    simulated = np.empty((SIMULATIONS, len(target)))
    for done in range(1, SIMULATIONS + 1):
        sample = simulator.sample(rng)
        refit = fit_quickly(type(fit.family), Grouping(sample, COARSE, fit.tally.unit).tally(), fit)
        simulated[done - 1] = measure(refit, sample).comparable
        exceeding = simulated[:done] >= target
        hopeless = done == HOPELESS_AFTER and (target > HOPELESS_FACTOR * simulated[:done].max(axis=0)).all()
        if hopeless or exceeding.sum(axis=0).min() >= ENOUGH_EXCEEDANCES:
            break
    ks, cvm, ad = (_pvalue(np.flatnonzero(column)) for column in exceeding.T)
    return PValues(ks, cvm, ad, done)


def _pvalue(exceeded_at: NDArray[np.intp]) -> float:
    if len(exceeded_at) >= ENOUGH_EXCEEDANCES:
        return ENOUGH_EXCEEDANCES / (int(exceeded_at[ENOUGH_EXCEEDANCES - 1]) + 1)
    return (len(exceeded_at) + 1) / (SIMULATIONS + 1)


class _Simulator:
    """Samples from a fitted law, truncated and censored as the real claims are."""

    def __init__(self, fit: Fitted, losses: Losses) -> None:
        self._losses = losses
        self._hazard_at_floor = np.maximum(fit.hazard(losses.floor / fit.tally.unit), 0.0)
        hazards = np.geomspace(TABLE_FROM, self._hazard_at_floor.max() + TABLE_BEYOND, TABLE_SIZE)
        self._log_hazards = np.log(hazards)
        self._log_amounts = _invert(fit, hazards) + np.log(fit.tally.unit)
        self._by_chance = losses.censored & (losses.value < losses.ceiling)
        self._follow_ups, self._censoring_hazard = _censoring_law(losses, self._by_chance)

    def sample(self, rng: np.random.Generator) -> Losses:
        """A sample with two different uncensored amounts, without which there is nothing to refit."""
        while True:
            claims = len(self._losses)
            rows = (
                np.arange(claims) if claims <= LONGEST_SAMPLE else rng.integers(claims, size=LONGEST_SAMPLE)
            )
            real = self._losses.take(rows)
            hazard = self._hazard_at_floor[rows] + rng.standard_exponential(len(rows))
            value = np.exp(np.interp(np.log(hazard), self._log_hazards, self._log_amounts))
            value = np.maximum(value, real.floor)
            cut = real.ceiling
            if len(self._follow_ups):
                cut = np.where(
                    self._by_chance[rows], real.value, np.minimum(cut, self._chance_cuts(real, rng))
                )
            exact = value[value < cut]
            if len(exact) and exact.max() > exact.min():
                return Losses(np.minimum(value, cut), real.floor, real.ceiling, value >= cut)

    def _chance_cuts(self, real: Losses, rng: np.random.Generator) -> Array:
        """Where each claim would have been cut off, given that it was not before its own value."""
        passed = np.append(0.0, self._censoring_hazard)[
            self._follow_ups.searchsorted(real.value - real.floor)
        ]
        reached = self._censoring_hazard.searchsorted(passed + rng.standard_exponential(len(real)))
        return np.asarray(real.floor + np.append(self._follow_ups, np.inf)[reached])


def _censoring_law(losses: Losses, by_chance: NDArray[np.bool_]) -> tuple[Array, Array]:
    """The lengths of follow-up at which claims were cut off by chance, and the cumulative hazard of that."""
    follow_up = losses.value - losses.floor
    lengths, cut_off = np.unique(follow_up[by_chance], return_counts=True)
    if not len(lengths):
        return lengths, lengths
    at_risk = len(losses) - np.sort(follow_up).searchsorted(lengths)
    with np.errstate(divide="ignore"):
        return lengths, -np.log1p(-cut_off / at_risk).cumsum()


def _invert(fit: Fitted, hazards: Array) -> Array:
    """ln(amount) at which the fit reaches each cumulative hazard."""
    logs, step = np.zeros_like(hazards), LOG_AMOUNT_RANGE
    for _ in range(BISECTIONS):
        step /= 2
        logs += np.where(fit.hazard(np.exp(logs)) < hazards, step, -step)
    return logs
