"""A mesh whose cells double in width with the capital, and a function's Legendre moments on it.

Level l covers [0, span 2^l] with `cells` equal cells. Only its upper half is new: the lower half is
level l - 1, with its cells merged in pairs.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from ruin.arrays import Array
from ruin.continuous.basis import Basis, polynomials

# The largest amount that a mesh reaches, short of overflow.
FARTHEST = 1e250
LEVELS_AT_ONCE = 8
NODES = 20
# A panel is halved until its last Legendre coefficients are this small a part of its cell's integral.
PANEL_TOLERANCE = 1e-10
MOST_HALVINGS = 40
MOST_PANELS = 4000
# No answer depends on the digits of a value as small as this.
NEGLIGIBLE = 1e-60
# A density may be infinite at zero, so the first cell is cut into panels that shrink towards it.
TOWARDS_ZERO = 0.25 ** np.arange(1, 18)
# A panel's end values are read just inside it, on its own side of any atom.
INSET = 1e-14


@dataclass(frozen=True)
class Mesh:
    span: float
    cells: int
    basis: Basis

    def width(self, level: int) -> float:
        return math.ldexp(self.span / self.cells, level)

    def first_new(self, level: int) -> int:
        return self.cells // 2 if level else 0

    @property
    def levels(self) -> int:
        return int(math.log2(FARTHEST) - math.log2(max(self.span, 1.0)))

    def edges(self, levels: range) -> Array:
        """The edges of the cells that are new in these levels."""
        starts = [self.width(level) * np.arange(self.first_new(level), self.cells) for level in levels]
        return np.concatenate([*starts, [self.width(levels[-1]) * self.cells]])

    def moments(self, function: Callable[[Array], Array], kinks: Array) -> Iterator[Array]:
        """For each level, [cell, k]: the mean over the cell of φ_k times a function that never rises."""
        size = self.basis.moments
        table = np.empty((0, size))
        for first in range(0, self.levels, LEVELS_AT_ONCE):
            levels = range(first, min(first + LEVELS_AT_ONCE, self.levels))
            fresh = _cell_moments(function, kinks, self.edges(levels), size)
            for level in levels:
                new = self.cells - self.first_new(level)
                merged = table.reshape(-1, 2 * size) @ self.basis.merge_moments.T
                table, fresh = np.concatenate([merged, fresh[:new]]), fresh[new:]
                yield table


class _Rule(NamedTuple):
    nodes: Array
    weights: Array
    last_coefficients: Array


@cache
def _lobatto() -> _Rule:
    """Lobatto's rule has nodes at both ends, so no steep fall can hide beside an edge."""
    highest = legendre.Legendre.basis(NODES - 1)
    inner = highest.deriv().roots()
    inner -= highest.deriv()(inner) / highest.deriv(2)(inner)
    nodes = np.concatenate([[-1.0], inner, [1.0]])
    weights = 1 / highest(nodes) ** 2
    analysis = np.linalg.inv(polynomials((nodes + 1) / 2, NODES))
    return _Rule((nodes + 1) / 2, weights / weights.sum(), analysis[-2:].T)


def _cell_moments(function: Callable[[Array], Array], kinks: Array, edges: Array, size: int) -> Array:
    rule = _lobatto()
    widths = np.diff(edges)
    cuts = np.concatenate([kinks, edges[1] * TOWARDS_ZERO])
    breaks = np.union1d(edges, cuts[(cuts > edges[0]) & (cuts < edges[-1])])
    starts, ends = breaks[:-1], breaks[1:]
    moments = np.zeros((len(widths), size))
    heights = np.full(len(widths), NEGLIGIBLE)
    for halvings in range(MOST_HALVINGS + 1):
        cell = np.searchsorted(edges, starts, side="right") - 1
        points = starts[:, None] + (ends - starts)[:, None] * rule.nodes
        values = function(np.clip(points, starts[:, None] * (1 + INSET), ends[:, None] * (1 - INSET)))
        np.maximum.at(heights, cell, values[:, 0])
        share = (ends - starts) / widths[cell]
        rough = share * np.abs(values @ rule.last_coefficients).sum(axis=1) > PANEL_TOLERANCE * heights[cell]
        if halvings == MOST_HALVINGS or rough.sum() > MOST_PANELS:
            rough[:] = False
        weighted = values * rule.weights * np.where(rough, 0.0, share)[:, None]
        within = (points - edges[cell, None]) / widths[cell, None]
        np.add.at(moments, cell, (weighted[:, None, :] @ polynomials(within, size))[:, 0])
        if not rough.any():
            break
        middles = (starts[rough] + ends[rough]) / 2
        starts, ends = np.concatenate([starts[rough], middles]), np.concatenate([middles, ends[rough]])
    return moments
