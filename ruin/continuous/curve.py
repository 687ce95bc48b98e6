"""A function of capital that is a polynomial on each cell of a mesh."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre
from scipy.optimize import brentq

from ruin.arrays import Array
from ruin.continuous.basis import polynomials


@dataclass(frozen=True)
class Curve:
    edges: Array
    coefficients: Array

    @property
    def end(self) -> float:
        return float(self.edges[-1])

    def __call__(self, capitals: Array) -> Array:
        cell = self._cell(capitals)
        within = np.minimum((capitals - self.edges[cell]) / self.width_at(capitals), 1)
        values: Array = (polynomials(within, self.coefficients.shape[1]) * self.coefficients[cell]).sum(-1)
        return values

    def width_at(self, capitals: Array) -> Array:
        return np.diff(self.edges)[self._cell(capitals)]

    def crossing(self, level: float) -> float | None:
        """The first capital at which the curve has fallen to `level`, if it does."""
        series = self.coefficients * np.sqrt(2 * np.arange(self.coefficients.shape[1]) + 1)
        fallen = np.flatnonzero(series.sum(axis=1) <= level)
        if not len(fallen):
            return None
        cell = fallen[0]

        def excess(t: float) -> float:
            return float(legendre.legval(2 * t - 1, series[cell])) - level

        within = 0.0 if excess(0) <= 0 else 1.0 if excess(1) >= 0 else brentq(excess, 0, 1, xtol=1e-15)
        return float(self.edges[cell] + within * (self.edges[cell + 1] - self.edges[cell]))

    def _cell(self, capitals: Array) -> np.ndarray[tuple[int, ...], np.dtype[np.intp]]:
        return np.searchsorted(self.edges[:-1], capitals, side="right") - 1
