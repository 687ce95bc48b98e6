"""The error of a solution, estimated from a coarser one and from shorter sums over discount rates."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from ruin.arrays import Array
from ruin.continuous.inversion import AVERAGED
from ruin.continuous.reach import Solution
from ruin.continuous.surplus import Surplus

# Twice the difference covers the finer error even where halving the cells only halves it.
SAFETY = 2.0
ROUNDING = 1e-9
# Two solutions may cross at the capital asked, so they are compared across a whole coarse cell.
WINDOW = np.linspace(-0.5, 0.5, 9)
# A ripple with fewer half-waves than this within the horizon shows in the shorter sums by itself.
VISIBLE_HALF_WAVES = 8
# Claims whose squared coefficient of variation is above this are too spread to ripple.
NEARLY_CONSTANT = 0.05


@dataclass(frozen=True)
class Ripple:
    """Claims on or near a lattice of this `spacing` put a corner in ψ each time the premium earns one step.

    Inversion smooths over corners that come faster than its highest frequency, and no shorter sum shows
    it. Between corners τ apart, a chord misses by τ/8 times the jump in ∂ψ/∂T, and that jump is at most
    ∂ψ/∂T times the share by which one more step of capital lowers ψ. `years` is τ/8, less what the
    inversion does resolve and what claims off the lattice damp.
    """

    spacing: float
    years: float

    @classmethod
    def of(cls, surplus: Surplus, horizon: float, terms: int) -> Self | None:
        law, claims = surplus.law, surplus.claim_rate * horizon
        atoms, variation = law.atoms, law.moment(2) / law.typical / law.typical - 1
        if variation < NEARLY_CONSTANT:
            spacing, blur = law.mean, 2 * math.pi**2 * variation
        elif atoms.values.any():
            spacing = float(np.diff(np.union1d(atoms.values, [0.0])).min())
            blur = 1 - float(atoms.probabilities.sum())
        else:
            return None
        half_waves = 2 * abs(surplus.premium) * horizon / spacing
        if half_waves < VISIBLE_HALF_WAVES:
            return None
        resolved = terms * (1 - AVERAGED / 2)
        return cls(spacing, math.exp(-claims * max(blur, 0)) * horizon / (4 * max(half_waves, resolved)))

    def size(self, solution: Solution, capitals: Array) -> Array:
        below = np.maximum(capitals - self.spacing, 0)
        before = np.abs(solution.curve(below))
        after = solution.curve(np.minimum(below + self.spacing, solution.curve.end))
        fall = np.abs(before - after) / np.maximum(before + np.abs(after), np.finfo(float).tiny) * 2
        return np.asarray(self.years * fall * np.abs(solution.pace(capitals)))


@dataclass(frozen=True)
class Comparison:
    """The finer of two solutions, with its error. Errors are relative down to `floor`."""

    coarse: Solution
    fine: Solution
    floor: float
    ripple: Ripple | None

    @property
    def end(self) -> float:
        return min(self.coarse.curve.end, self.fine.curve.end)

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
        if not self.fine.truncations:
            return np.zeros(len(capitals))
        around = self._around(capitals)
        changes = np.abs([truncation(around) for truncation in self.fine.truncations]).max(axis=0)
        ripple = SAFETY * self.ripple.size(self.fine, capitals) if self.ripple else 0.0
        return self._worst(changes, self.value(around)) + ripple

    def _around(self, capitals: Array) -> Array:
        around = capitals[:, None] + self.coarse.curve.width_at(capitals)[:, None] * WINDOW
        return np.clip(around, 0, self.end)

    def _worst(self, differences: Array, values: Array) -> Array:
        """The largest difference in each window. Where the curve is higher, it counts in proportion."""
        size = np.maximum(np.abs(values[:, len(WINDOW) // 2]), self.floor)
        relative = np.abs(differences) / np.maximum(np.abs(values), size[:, None])
        return np.asarray((SAFETY * relative.max(axis=1) + ROUNDING) * size)
