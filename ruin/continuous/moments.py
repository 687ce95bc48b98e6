"""Legendre moments, cell by cell, of a function that never rises, by adaptive Lobatto quadrature."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from ruin.arrays import Array
from ruin.continuous.basis import polynomials

NODES = 20
# The many thin panels between the atoms of an empirical law need only a few nodes each.
SLIVER_NODES = 5
SLIVER = 1 / 128
# A panel is halved until its last Legendre coefficients are this small a part of its cell's integral.
PANEL_TOLERANCE = 1e-10
MOST_HALVINGS = 40
PANELS_AT_ONCE = 4000
# No answer depends on the digits of a value as small as this.
NEGLIGIBLE = 1e-60
# A density may be infinite at zero, so the first cell is cut into panels that shrink towards it.
TOWARDS_ZERO = 0.25 ** np.arange(1, 18)
# A panel's end values are read just inside it, on its own side of any atom.
INSET = 1e-14


class _Rule(NamedTuple):
    nodes: Array
    weights: Array
    last_coefficients: Array


def cell_moments(function: Callable[[Array], Array], kinks: Array, edges: Array, size: int) -> Array:
    """[cell, k]: the mean of φ_k times the function, over each cell between `edges`."""
    sums = _Sums(function, edges, size)
    cuts = np.concatenate([kinks, edges[1] * TOWARDS_ZERO])
    breaks = np.union1d(edges, cuts[(cuts > edges[0]) & (cuts < edges[-1])])
    panels = np.array([breaks[:-1], breaks[1:]])
    if len(breaks) > PANELS_AT_ONCE:
        thin = sums.share_of_cell(panels) < SLIVER
        panels = np.hstack([panels[:, ~thin], sums.add(panels[:, thin], SLIVER_NODES, PANEL_TOLERANCE)])
    for _ in range(MOST_HALVINGS):
        panels = sums.add(panels, NODES, PANEL_TOLERANCE)
        # So many rough panels come from rounding noise in the function, which halving cannot cure.
        if not 0 < panels.shape[1] < PANELS_AT_ONCE:
            break
        middles = panels.mean(axis=0)
        panels = np.hstack([[panels[0], middles], [middles, panels[1]]])
    sums.add(panels, NODES, np.inf)
    return sums.moments


class _Sums:
    def __init__(self, function: Callable[[Array], Array], edges: Array, size: int) -> None:
        self._function, self._edges, self._widths = function, edges, np.diff(edges)
        self._heights = np.full(len(self._widths), NEGLIGIBLE)
        self.moments = np.zeros((len(self._widths), size))

    def share_of_cell(self, panels: Array) -> Array:
        cell = np.searchsorted(self._edges, panels[0], side="right") - 1
        return np.asarray((panels[1] - panels[0]) / self._widths[cell])

    def add(self, panels: Array, nodes: int, tolerance: float) -> Array:
        """Add the panels (a row of starts and a row of ends) that are smooth enough, and return the rest."""
        batches = range(0, panels.shape[1], PANELS_AT_ONCE)
        rough = [self._add(panels[:, at : at + PANELS_AT_ONCE], _lobatto(nodes), tolerance) for at in batches]
        return np.hstack(rough) if rough else panels

    def _add(self, panels: Array, rule: _Rule, tolerance: float) -> Array:
        starts, ends = panels[:, :, None]
        cell = np.searchsorted(self._edges, panels[0], side="right") - 1
        points = starts + (ends - starts) * rule.nodes
        values = self._function(np.clip(points, starts * (1 + INSET), ends * (1 - INSET)))
        np.maximum.at(self._heights, cell, values[:, 0])
        share = (panels[1] - panels[0]) / self._widths[cell]
        rough = share * np.abs(values @ rule.last_coefficients).sum(axis=1) > tolerance * self._heights[cell]
        weighted = values * rule.weights * np.where(rough, 0.0, share)[:, None]
        within = polynomials(
            (points - self._edges[cell, None]) / self._widths[cell, None], self.moments.shape[1]
        )
        np.add.at(self.moments, cell, (weighted[:, None, :] @ within)[:, 0])
        return panels[:, rough]


@cache
def _lobatto(size: int) -> _Rule:
    """Lobatto's rule has nodes at both ends, so no steep fall can hide beside an edge."""
    highest = legendre.Legendre.basis(size - 1)
    inner = np.asarray(highest.deriv().roots(), dtype=np.float64)
    inner -= highest.deriv()(inner) / highest.deriv(2)(inner)
    nodes = np.concatenate([[-1.0], inner, [1.0]])
    weights = 1 / highest(nodes) ** 2
    analysis = np.asarray(np.linalg.inv(polynomials((nodes + 1) / 2, size)), dtype=np.float64)
    return _Rule((nodes + 1) / 2, weights / weights.sum(), analysis[-2:].T)
