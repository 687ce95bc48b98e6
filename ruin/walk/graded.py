"""Ruin from the integral equation of one cycle, on graded grids that double until the answers settle."""

import math
from collections.abc import Callable

from ruin.arrays import Array
from ruin.estimate import Profile
from ruin.walk.answers import FARTHEST, Answers, Targets, collect, group_by_size, report
from ruin.walk.curve import Curve
from ruin.walk.refinement import LEAST_GRIDS, extrapolate

# Solves the equation on `Grid(scale, points)`.
Solver = Callable[[float, int], Curve]

METHOD = "integral equation"
_FIRST_POINTS = 2**6
_PILOT_POINTS = 2**7
_MOST_POINTS = 2**11
# A grid must also be fine where ruin has fallen to this share of its value at no capital.
_BODY_SHARE = 0.3


def graded_ruin(
    solver: Solver, capitals: tuple[float, ...], alphas: tuple[float, ...], unit: float, promised: float
) -> Profile:
    """`unit` is a typical claim, and `promised` the relative error above which a result warns."""
    if not (capitals or alphas):
        return Profile(None, (), ())
    pilot = solver(unit, _PILOT_POINTS)
    body = max(2 * unit, pilot.capital_for(max(_BODY_SHARE * float(pilot.probabilities[0]), 1e-20)))
    needs = {alpha: _rough_capital(solver, alpha, body, unit) for alpha in alphas}
    groups = group_by_size(capitals, needs, unit)
    return collect(None, capitals, alphas, (_answer(solver, targets, body, promised) for targets in groups))


def _rough_capital(solver: Solver, alpha: float, body: float, unit: float) -> float:
    scale = body
    while scale < FARTHEST * unit:
        capital = solver(scale, _PILOT_POINTS).capital_for(alpha)
        if capital < 4 * scale:
            return capital
        scale = capital
    return math.inf


def _answer(solver: Solver, targets: Targets, body: float, promised: float) -> Answers:
    scale = max(targets.reach, min(body, 50 * max(targets.reach, targets.unit)))
    readings: list[Array] = []
    points = _FIRST_POINTS
    while True:
        readings.append(targets.read(solver(scale, points)))
        if len(readings) >= LEAST_GRIDS:
            limit = extrapolate(readings, trusted=16 * scale <= points * targets.unit)
            # The last grid costs far more than all the others, so it is used only to keep the promise.
            sought = promised if 2 * points == _MOST_POINTS else promised / 10
            if points == _MOST_POINTS or targets.worst(limit) < sought:
                return report(targets, limit, readings, METHOD, promised)
        points *= 2
