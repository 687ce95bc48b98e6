"""Simulation, for what the recursion cannot hold or cannot resolve.

Each path gives the least capital with which it survives. The probability of ruin is then the share of
paths that need more than the capital, and the MIC is a quantile of the needs.
"""

import math

import numpy as np
from scipy.special import betaincinv

from ruin.arrays import Array
from ruin.errors import InputError
from ruin.estimate import Capital, Estimate
from ruin.periodic.answers import UNPROMISED, Accuracy, Answers, capital_answer, probability_answer
from ruin.periodic.levels import Task
from ruin.periodic.paths import Scenarios, Simulator

METHOD = "simulation of period totals"
SIMULATED = Accuracy(0.02, 0.02, 1e-5)
# The chance that a 99.9% interval misses on one side, and the normal score that goes with it.
MISS, SCORE = 0.0005, 3.2905
# Sizes in path-periods.
BUDGET, ROUGH_BUDGET, BATCH = 3e7, 4e5, 250_000
LEAST_PATHS, MOST_NEEDS = 2000, 2e7
# Under tax and interest, a need takes about this many passes for each horizon.
TAX_PASSES, MOST_PASSES = 2, 60
# A surplus within this share of the amounts in play is zero, and zero is not ruin.
TIE = 1e-11


def simulate(task: Task, seed: int) -> list[Answers]:
    model, horizons = task.model, task.finite
    simulator, rng, longest = Simulator(model), np.random.default_rng(seed), max(horizons)
    if longest * LEAST_PATHS > 10 * BUDGET:
        raise InputError(
            "This model has too many checks to simulate. Check less often, or shorten the horizon."
        )
    paths = path_count(task)
    size = max(min(BATCH // longest, paths), 100)
    batches = [_needs(simulator.draw(longest, size, rng), task) for _ in range(math.ceil(paths / size))]
    needs = np.concatenate(batches, axis=1)
    needs.sort(axis=1)
    accuracy = UNPROMISED if task.rough else SIMULATED
    tied = task.capitals + TIE * (task.capitals + abs(model.premium))
    return [
        Answers(
            tuple(_probability(row, capital, accuracy) for capital in tied),
            tuple(_capital(row, alpha, accuracy) for alpha in task.alphas),
        )
        for row in needs
    ]


def path_count(task: Task) -> int:
    model, horizons = task.model, task.finite
    cost = max(horizons) + TAX_PASSES * sum(horizons) * bool(model.tax and not model.earns_nothing)
    affordable = (ROUGH_BUDGET if task.rough else BUDGET) / cost
    return int(max(min(affordable, MOST_NEEDS / len(horizons)), LEAST_PATHS))


def _needs(scenarios: Scenarios, task: Task) -> Array:
    """By horizon and path."""
    model = task.model
    accumulation = np.cumprod(scenarios.growth, axis=0)
    deficits = -scenarios.surplus(0.0, model.tax) / accumulation
    needs: Array = np.maximum([deficits[:periods].max(axis=0) for periods in task.finite], 0.0)
    if not model.tax or model.earns_nothing:
        return needs
    # Capital earns interest, which is taxed: add the discounted deficit that is left, until none is.
    for row, periods in zip(needs, task.finite, strict=True):
        active = np.flatnonzero(row)
        for _ in range(MOST_PASSES):
            some = Scenarios(scenarios.growth[:periods, active], scenarios.result[:periods, active])
            change = -(some.surplus(row[active], model.tax) / accumulation[:periods, active]).min(axis=0)
            row[active] += change
            active = active[np.abs(change) > 1e-4 * row[active]]
            if not active.size:
                break
    return needs


def _probability(needs: Array, capital: float, accuracy: Accuracy) -> Estimate:
    """With the interval of Clopper and Pearson."""
    safe = int(np.searchsorted(needs, capital, side="right"))
    ruined = needs.size - safe
    lower = betaincinv(ruined, safe + 1, MISS) if ruined else 0.0
    upper = betaincinv(ruined + 1, safe, 1 - MISS) if safe else 1.0
    return probability_answer(ruined / needs.size, lower, upper, "simulation", METHOD, accuracy)


def _capital(needs: Array, alpha: float, accuracy: Accuracy) -> Capital:
    """With the interval between two order statistics."""
    rank = needs.size - 1 - math.floor(alpha * needs.size)
    margin = math.ceil(SCORE * math.sqrt(needs.size * alpha * (1 - alpha))) + 2
    lower = needs[rank - margin] if rank >= margin else 0.0
    upper = needs[rank + margin] if rank + margin < needs.size else math.inf
    return capital_answer(alpha, needs[rank], lower, upper, "simulation", METHOD, accuracy)
