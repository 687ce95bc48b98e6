"""The choice of law, made for capital: a law must account for the largest claims before its AIC counts.

On a large listing the likelihood is ruled by the thousands of small claims, and the law of least AIC can
miss the tail severalfold. So the best law by AIC is taken only if it also holds in the tail and in the
body. If none does, the claims speak for themselves below a threshold, under a generalised Pareto tail.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from calibrate.severity.families import SPLICE
from calibrate.severity.likelihood import Fitted
from calibrate.severity.product_limit import ProductLimit
from calibrate.severity.tail import Tail

# Log-likelihood that a law may lose on the largest claims: half the 99% point of χ² with 2 degrees of freedom.
TAIL_MISFIT = 4.6
# The 95% point of √n times the Kolmogorov distance. A law that was fitted very seldom passes it by chance.
KOLMOGOROV = 1.36
# A law this far behind in AIC has "essentially no support" (Burnham and Anderson), and is not selected.
AIC_BEHIND = 10.0
# A rival need only be close for practical purposes, however many claims there are to tell it apart.
RIVAL_AIC_PER_CLAIM = 0.01
RIVAL_DISTANCE = 0.05
# Fits that run to the same limiting law differ in AIC by less than this.
AIC_TIE = 0.05


@dataclass(frozen=True, eq=False)
class Standing:
    """How a fitted law compares: its AIC `behind` the best, its misfit in the tail, its distance overall."""

    fit: Fitted
    behind: float
    tail_misfit: float
    distance: float

    @property
    def objection(self) -> str | None:
        """Why the law is not credible."""
        if not self.tail_misfit <= TAIL_MISFIT:
            return "does not fit the largest claims"
        if self.behind > AIC_BEHIND + RIVAL_AIC_PER_CLAIM * self.fit.tally.claims:
            return "is far behind the best law in AIC"
        if not self.distance <= max(self._chance_distance, RIVAL_DISTANCE):
            return "does not fit the bulk of the claims"
        if self.fit.at_edge and self.behind > AIC_TIE:
            return "runs to the edge of its parameter space"
        return None

    @property
    def credible(self) -> bool:
        return self.objection is None

    @property
    def fits_throughout(self) -> bool:
        return self.credible and self.behind <= AIC_BEHIND and self.distance <= self._chance_distance

    @property
    def _chance_distance(self) -> float:
        return KOLMOGOROV / math.sqrt(self.fit.tally.claims)


@dataclass(frozen=True, eq=False)
class Choice:
    """The family `selected`, and the `rung` of the tail at which a splice is made, if one can be.

    `passed_over` is the fit that would have been selected, had it had a finite mean.
    """

    selected: str
    standings: dict[str, Standing]
    rung: int | None
    passed_over: Fitted | None


@dataclass(frozen=True, eq=False)
class _Candidate:
    family: str
    fit: Fitted

    @property
    def has_mean(self) -> bool:
        return self.fit.law.tail_index > 1


def choose(fits: Sequence[Fitted], tail: Tail, *, splice: bool, finite_mean: bool) -> Choice:
    """Choose among parametric `fits` and, if allowed, a splice.

    With `finite_mean`, a credible law that has one goes before a better law that has none.
    """
    standings = _standings(fits, tail)
    rung = tail.rung_to_splice(finite_mean=False) if splice else None
    order = sorted(standings, key=lambda each: max(each.behind, AIC_TIE))
    ranked = [_Candidate(each.fit.name, each.fit) for each in order if each.fits_throughout]
    if not ranked and rung is not None:
        rung_with_mean = tail.rung_to_splice(finite_mean=finite_mean)
        ranked = [_Candidate(SPLICE, tail.fits[each]) for each in (rung, rung_with_mean) if each is not None]
        rung = rung_with_mean
    ranked += [_Candidate(each.fit.name, each.fit) for each in order if each.credible]
    if not ranked:
        least_bad = min(order, key=lambda each: max(each.tail_misfit, TAIL_MISFIT))
        ranked = [_Candidate(least_bad.fit.name, least_bad.fit)]
    best = ranked[0]
    taken = next((each for each in ranked if each.has_mean), best) if finite_mean else best
    by_family = {each.fit.name: each for each in standings}
    return Choice(taken.family, by_family, rung, None if taken is best else best.fit)


def _standings(fits: Sequence[Fitted], tail: Tail) -> list[Standing]:
    if not fits:
        return []
    observed = ProductLimit.of(tail.tally)
    scores = [tail.scores(fit) for fit in fits]
    best_scores = np.max([tail.best_scores, *scores], axis=0)
    least_aic = min(fit.corrected_aic for fit in fits)
    return [
        Standing(
            fit,
            behind=fit.corrected_aic - least_aic,
            tail_misfit=float((best_scores - score).max(initial=0.0)),
            distance=observed.distance(np.exp(-fit.hazard(observed.x))),
        )
        for fit, score in zip(fits, scores, strict=True)
    ]
