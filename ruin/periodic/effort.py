"""How many cells, rates and factors each level gets, and when a further level costs too much."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ruin.arrays import Array
from ruin.errors import InputError
from ruin.periodic.model import Model
from ruin.periodic.states import FACTOR_SCORES, LEAST_REACH, rate_range
from ruin.periodic.totals.book import book_total
from ruin.periodic.totals.resolution import Resolution
from ruin.periodic.totals.table import Total

FIRST_CELLS, ROUGH_CELLS = 24, 32
# An error estimate needs this many levels, whatever they cost.
LEAST_LEVELS, MOST_LEVELS = 3, 7
FIRST_RATES, FIRST_FACTORS, STATE_GROWTH = 9, 10, 1.4
MOST_FIRST_STATES = 60
# Work is counted in multiply-adds of a matrix product. A weight costs about this many of them.
WEIGHT_COST = 400
BUDGET = 4e10
MOST_WEIGHTS = 2.5e7
MOST_UNKNOWNS = 4000


@dataclass(frozen=True)
class Effort:
    cells: int
    rates: int
    factors: int

    @property
    def pilot_rates(self) -> int:
        return min(self.rates, 5)

    @property
    def pilot_factors(self) -> int:
        return min(self.factors, FIRST_FACTORS)

    @property
    def first_period_rates(self) -> int:
        """A single period is cheap enough to take many."""
        return 4 * self.rates


class Stage(NamedTuple):
    effort: Effort
    total: Total


def efforts(model: Model, periods: int | None, alphas: Array, rough: bool) -> Iterator[Stage]:
    """Each level's effort, with its table of a period's claims."""
    if rough:
        floor = min(float(alphas.min(initial=1.0)) / 20, 2e-4) / math.sqrt(periods or 1e6)
        total = book_total(model.portfolio, model.period, Resolution(1024, 0.25, floor))
        effort = _effort(model, total, periods, 0)
        yield Stage(Effort(ROUGH_CELLS, effort.rates, effort.factors), total)
        return
    first = book_total(model.portfolio, model.period, Resolution.at(0))
    if _work(model, _effort(model, first, periods, LEAST_LEVELS - 1), periods) > 50 * BUDGET:
        raise InputError(
            "This model has too many checks to compute. Check less often, shorten the horizon, "
            "or use a constant rate."
        )
    for level in range(MOST_LEVELS):
        effort = _effort(model, first, periods, level)
        if level >= LEAST_LEVELS and not _affordable(model, effort, periods):
            return
        yield Stage(
            effort, book_total(model.portfolio, model.period, Resolution.at(level)) if level else first
        )


def _effort(model: Model, total: Total, periods: int | None, level: int) -> Effort:
    """A state that moves the surplus by more than the claims' own spread needs a finer grid."""
    rates = factors = 1.0
    if not model.constant_rate:
        low, high = rate_range(model, periods, LEAST_REACH)
        losses = max(total.median - model.premium, 0.0) * min(periods or math.inf, 10 * model.per_year)
        exposed = model.period * (losses + abs(model.premium) * (model.timing == "advance"))
        rates = max(FIRST_RATES, 0.7 * (high - low) * exposed / total.spread)
    if model.shares_factor:
        swing = model.portfolio.lines[0].systemic_cv * total.median * math.sqrt(model.per_year)
        factors = max(FIRST_FACTORS, 0.5 * (FACTOR_SCORES[1] - FACTOR_SCORES[0]) * swing / total.spread)
    most = 400 if periods == 1 else MOST_FIRST_STATES if periods else FIRST_RATES + 1
    if rates > 1 and factors > 1:
        most = min(most, 2 * FIRST_FACTORS)
    growth = STATE_GROWTH**level
    counts = (round(min(count, most) * growth) if count > 1 else 1 for count in (rates, factors))
    return Effort(FIRST_CELLS << level, *counts)


def _affordable(model: Model, effort: Effort, periods: int | None) -> bool:
    if periods == 1:
        return True
    nodes = 2 * effort.cells + 1
    if periods is None and nodes * effort.rates > MOST_UNKNOWNS:
        return False
    return effort.rates * effort.factors * nodes**2 < MOST_WEIGHTS and _work(model, effort, periods) < BUDGET


def _work(model: Model, effort: Effort, periods: int | None) -> float:
    nodes, states = 2 * effort.cells + 1, effort.rates * effort.factors
    weights = states * nodes**2
    if periods is None:
        unknowns = nodes * effort.rates
        yearly = model.shares_factor * model.per_year * weights * unknowns
        return WEIGHT_COST * weights + yearly + unknowns**3 * (0.3 + 10 * bool(model.tax) / effort.rates)
    # A product with a single column waits on memory, and tax has the cost of its interpolation.
    each_period = weights * (effort.cells + 100 if model.tax else 8)
    if states == 1 and not model.tax:
        return WEIGHT_COST * weights + min(periods * each_period, nodes**3 * periods.bit_length())
    return WEIGHT_COST * weights + periods * each_period
