"""The largest claims: generalised Pareto fits over a ladder of thresholds, and any law's score on them.

A law's score at a threshold is the log-likelihood of the claims above it, given that they are above it.
The threshold of a splice is the lowest whose fit also holds at every higher one (Lepski's method).
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, repeat
from typing import Self

import numpy as np

from calibrate.severity.families.generalised_pareto import GeneralisedParetoFamily
from calibrate.severity.likelihood import Fitted, fit_quickly, fit_thoroughly
from calibrate.severity.tally import Points, Tally
from ruin.arrays import Array

# Of n uncensored claims, the lowest threshold leaves n^0.8 above it, and each next one half as many.
TAIL_GROWTH = 0.8
FEWEST_TO_SCORE = 10
FEWEST_TO_SPLICE = 20
FEWEST_AMOUNTS = 5
# Half the 90% point of χ² with two degrees of freedom, the parameters of the higher fit.
STABLE = 2.3
# Two standard errors of a shape of 1, times the root of the number of claims.
SHAPE_MARGIN = 4.0
# A resample has the chance of the claims and as much again of its own. Without allowing for that, it would
# often reject a true law, and splice a wild tail on to the last few claims.
RESAMPLE_NOISE = 2.0


@dataclass(frozen=True, eq=False)
class Tail:
    """A generalised Pareto fit at each threshold, lowest first. There are none for a few claims.

    `noise` multiplies the misfit that chance alone is taken to give.
    """

    tally: Tally
    fits: tuple[Fitted, ...]
    noise: float = 1.0

    @classmethod
    def of(cls, tally: Tally) -> Self:
        tails = [tally.above(threshold) for threshold in _thresholds(tally).tolist()]
        return cls(tally, tuple(fit_thoroughly(GeneralisedParetoFamily, tail, tail) for tail in tails))

    def refitted(self, tally: Tally) -> "Tail":
        """The tail of the same claims under other weights, with each fit started from this one's."""
        tails = [tally.above(threshold) for threshold in _thresholds(tally).tolist()]
        pairs = zip(tails, chain(self.fits, repeat(None)), strict=False)
        fits = tuple(fit_quickly(GeneralisedParetoFamily, tail, near) for tail, near in pairs)
        return Tail(tally, fits, RESAMPLE_NOISE)

    @cached_property
    def best_scores(self) -> Array:
        return np.array([fit.loglik for fit in self.fits])

    def scores(self, fit: Fitted) -> Array:
        """The law's score at each threshold."""
        if not self.fits:
            return np.zeros(0)
        exact, cuts = self.fits[0].tally.exact, self.fits[0].tally.cuts
        terms = np.concatenate([fit.log_density(exact) * exact.weight, fit.log_survival(cuts) * cuts.weight])
        over = np.concatenate([exact.x, cuts.x]) > self._entries.x[:, None]
        entering = fit.log_survival(self._entries) * self._entries.weight
        return np.asarray(np.where(over, terms, 0.0).sum(axis=1) - entering)

    @cached_property
    def _entries(self) -> Points:
        """The thresholds, and the number of claims that pass each."""
        thresholds = np.array([fit.tally.origin for fit in self.fits])
        return Points.at(thresholds, self.tally.passing(thresholds))

    def misfit(self, rung: int) -> float:
        """What the fit at one threshold loses, at worst, to the fits at the higher ones."""
        return float(max((self.best_scores - self.scores(self.fits[rung]))[rung:].max(), 0.0))

    def rung_to_splice(self, *, finite_mean: bool) -> int | None:
        """The lowest threshold whose fit is stable, or failing that the highest with claims enough.

        With `finite_mean`, a higher stable fit that has one stands in for a lower that has none, unless
        the lower one's shape is over 1 by more than chance.
        """
        usable = sum(fit.tally.exact.weight.sum() >= FEWEST_TO_SPLICE for fit in self.fits)
        stable = (rung for rung in range(usable) if self.misfit(rung) <= STABLE * self.noise)
        lowest = next(stable, usable - 1)
        if lowest < 0:
            return None
        margin = SHAPE_MARGIN / math.sqrt(self.fits[lowest].tally.claims)
        if finite_mean and 1 <= self._shape(lowest) < 1 + margin:
            return next((rung for rung in stable if self._shape(rung) < 1), lowest)
        return lowest

    def _shape(self, rung: int) -> float:
        return self.fits[rung].parameters["shape"]


def _thresholds(tally: Tally) -> Array:
    """Midway between two amounts, so that a heap or a rounded amount lies wholly on one side."""
    exact = tally.exact
    over = exact.weight_over(exact.x)
    most = exact.weight.sum() ** TAIL_GROWTH
    wanted = most / 2.0 ** np.arange(np.floor(np.log2(most / FEWEST_TO_SCORE)) + 1)
    last_below = np.unique((-over).searchsorted(-wanted))
    last_below = last_below[last_below < len(over) - FEWEST_AMOUNTS]
    last_below = last_below[over[last_below] >= FEWEST_TO_SCORE / 2]
    return np.asarray((exact.x[last_below] + exact.x[last_below + 1]) / 2)
