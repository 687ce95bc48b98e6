"""Least squares of R_t on R_(t-1), over pairs of adjacent periods.

In a sample of n pairs, least squares misses phi by -(1 + 3 phi) / n on average, or by -2 phi / n without
an intercept (Kendall, 1954; Marriott and Pope, 1954).
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from statsmodels.regression.linear_model import OLS

from calibrate.months import YEAR, Months
from calibrate.records import YearlyRate
from calibrate.series import PeriodSeries
from ruin.arrays import Array
from ruin.errors import InputError

FEWEST_PAIRS = 3
# Rates that differ by less than this differ only by rounding.
ROUNDING = 1e-12
# A straight line has phi = 1, which rounding can turn into 0.999999999.
_UNIT_ROOT = 1 - 1e-8


@dataclass(frozen=True)
class Process:
    """R_t = intercept + phi R_(t-1) + sigma ε_t, in steps of `step` months."""

    intercept: float
    phi: float
    sigma: float
    step: int

    @property
    def mean(self) -> float | None:
        return self.intercept / (1 - self.phi) if abs(self.phi) < _UNIT_ROOT else None

    def yearly(self, start: float) -> YearlyRate:
        """Over k steps: phi^k, variance sigma² (1 + phi² + … + phi^(2k-2)), and the same long-run mean."""
        steps = YEAR // self.step
        powers = self.phi ** np.arange(steps)
        return YearlyRate(
            intercept=float(self.intercept * powers.sum()),
            phi=self.phi**steps,
            sigma=float(self.sigma * np.linalg.norm(powers)),
            start=start,
        )


@dataclass(frozen=True)
class Pairs:
    """Each rate that directly follows another, with its period's first month."""

    previous: Array
    current: Array
    months: Months
    step: int

    @classmethod
    def of(cls, series: PeriodSeries) -> Self:
        adjacent = np.diff(series.months) == series.step
        if adjacent.sum() < FEWEST_PAIRS:
            raise InputError(
                f"Too few interest rates to fit: {series.label(0)} to {series.label(-1)} holds "
                f"{adjacent.sum()} pairs of adjacent periods, and at least {FEWEST_PAIRS} are needed. "
                "Give longer series, or the rate and the inflation as numbers."
            )
        values = series.values
        return cls(values[:-1][adjacent], values[1:][adjacent], series.months[1:][adjacent], series.step)


@dataclass(frozen=True)
class Regression:
    """A fit. `phi_se` is None when the rate did not move, so that phi could not be estimated."""

    process: Process
    has_intercept: bool
    intercept_se: float | None
    phi_se: float | None
    pairs: Pairs
    residuals: Array

    @property
    def phi_bias(self) -> float | None:
        if self.phi_se is None or self.process.mean is None:
            return None
        return phi_bias(self.process.phi, len(self.residuals), self.has_intercept)


def phi_bias(phi: float, pairs: int, has_intercept: bool) -> float:
    return -(1 + 3 * phi if has_intercept else 2 * phi) / pairs


def regressors(previous: Array, has_intercept: bool) -> Array:
    return np.column_stack([np.ones_like(previous), previous] if has_intercept else [previous])


def regress(pairs: Pairs, has_intercept: bool) -> Regression:
    if np.ptp(pairs.previous) < ROUNDING:
        return _without_movement(pairs, has_intercept)
    fit = OLS(pairs.current, regressors(pairs.previous, has_intercept)).fit()
    process = Process(
        intercept=float(fit.params[0]) if has_intercept else 0.0,
        phi=float(fit.params[-1]),
        sigma=float(np.sqrt(fit.scale)),
        step=pairs.step,
    )
    intercept_se = float(fit.bse[0]) if has_intercept else None
    return Regression(process, has_intercept, intercept_se, float(fit.bse[-1]), pairs, fit.resid)


def _without_movement(pairs: Pairs, has_intercept: bool) -> Regression:
    level = float(pairs.current[0] + np.mean(pairs.current - pairs.current[0]))
    residuals = pairs.current - level
    process = Process(level, 0.0, float(np.std(residuals, ddof=1)), pairs.step)
    return Regression(process, has_intercept, None, None, pairs, residuals)
