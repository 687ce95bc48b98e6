"""Solve on finer and finer meshes, until two in a row agree as closely as was asked."""

import math
from dataclasses import dataclass

import numpy as np

from ruin.arrays import Array
from ruin.continuous.basis import basis_of
from ruin.continuous.inversion import Inversion
from ruin.continuous.mesh import Mesh
from ruin.continuous.reach import Goal, Solution, solve_on_mesh
from ruin.continuous.surplus import Penalty, Surplus

# Coefficients on a cell. They cost little until there are many discount rates.
ULTIMATE_SIZE = 8
FINITE_SIZE = 6
FIRST_CELLS = 8
FIRST_TERMS = 32
# The limits of the work, after which the interval is left wide.
MOST_CELLS = 2048
MOST_CELLS_TIMES_TERMS = 16384
# The two solutions compared are damped differently in time, so their difference shows that error too.
COARSE_DAMPING = 22.0
FINE_DAMPING = 24.0
# Twice the difference covers the finer error even where halving the cells only halves it.
SAFETY = 2.0
ROUNDING = 1e-9
# Two solutions may cross at the capital asked, so they are compared across a whole coarse cell.
WINDOW = np.linspace(-0.5, 0.5, 9)
SMALLEST_SPAN = 2.0**-16


@dataclass(frozen=True)
class Refined:
    """The finer of two solutions, with an error taken from their difference."""

    coarse: Solution
    fine: Solution
    floor: float

    def value(self, capitals: Array) -> Array:
        return self.fine.curve(capitals)

    def error(self, capitals: Array) -> Array:
        return self.mesh_error(capitals) + self.time_error(capitals) + self.fine.unsettled

    def crossing(self, level: float) -> float | None:
        return self.fine.curve.crossing(level)

    def mesh_error(self, capitals: Array) -> Array:
        around = self._around(capitals)
        values = self.value(around)
        return self._worst(values - self.coarse.curve(around), values)

    def time_error(self, capitals: Array) -> Array:
        if not self.fine.truncation.coefficients.any():
            return np.zeros(len(capitals))
        around = self._around(capitals)
        return self._worst(self.fine.truncation(around), self.value(around))

    def _around(self, capitals: Array) -> Array:
        around = capitals[:, None] + self.coarse.curve.width_at(capitals)[:, None] * WINDOW
        return np.clip(around, 0, min(self.coarse.curve.end, self.fine.curve.end))

    def _worst(self, differences: Array, values: Array) -> Array:
        sizes = np.maximum(np.abs(values), self.floor)
        relative = SAFETY * np.abs(differences / sizes).max(axis=1) + ROUNDING
        return np.asarray(relative * sizes[:, len(WINDOW) // 2])


def refine(surplus: Surplus, penalty: Penalty, horizon: float | None, goal: Goal) -> Refined:
    span = _span(surplus, goal)
    basis = basis_of(ULTIMATE_SIZE if horizon is None else FINITE_SIZE)

    def solve(cells: int, terms: int, damping: float) -> Solution:
        inversion = Inversion.for_ever() if horizon is None else Inversion.at(horizon, terms, damping)
        return solve_on_mesh(surplus, penalty, Mesh(span, cells, basis), inversion, goal)

    cells, terms = 2 * FIRST_CELLS, 1 if horizon is None else FIRST_TERMS
    damping, other_damping = FINE_DAMPING, COARSE_DAMPING
    coarse = solve(cells // 2, terms, other_damping)
    while True:
        refined = Refined(coarse, solve(cells, terms, damping), goal.floor)
        crossings = [refined.crossing(alpha) for alpha in goal.alphas]
        points = np.array([*goal.capitals, *(capital for capital in crossings if capital is not None)])
        allowed = goal.tolerance * np.maximum(np.abs(refined.value(points)), goal.floor)
        in_capital, in_time = refined.mesh_error(points) / allowed, refined.time_error(points) / allowed
        exhausted = cells >= MOST_CELLS or cells * terms >= MOST_CELLS_TIMES_TERMS
        if exhausted or (in_capital + in_time <= 1).all():
            return refined
        if in_time.max() > in_capital.max() / 4 and in_time.max() > 0.5:
            terms *= 2
            coarse = solve(cells // 2, terms, other_damping)
        else:
            cells, coarse = 2 * cells, refined.fine
            damping, other_damping = other_damping, damping


def _span(surplus: Surplus, goal: Goal) -> float:
    """The end of the first level: about a claim, or less for a tiny capital."""
    law = surplus.law
    smallest = min((capital for capital in goal.capitals if capital > 0), default=math.inf)
    span = min(2 * law.typical, max(4 * smallest, SMALLEST_SPAN * law.typical))
    if not len(law.atoms.values):
        return span
    # The curve has corners at multiples of an atom. Those of the heaviest are put on the edges of cells.
    heaviest = float(law.atoms.values[np.argmax(law.atoms.values * law.atoms.probabilities)])
    return math.ldexp(heaviest, round(math.log2(span / heaviest))) if heaviest else span
