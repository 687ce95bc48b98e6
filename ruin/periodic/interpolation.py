"""Cubic interpolation on an uneven grid, as weights that can be used again and again."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ruin.arrays import Array

# A cell this much narrower than both its neighbours holds a jump.
GAP = 1e-3


def gaps(grid: Array) -> NDArray[np.intp]:
    """The cells that hold a jump. Nothing is interpolated across them."""
    widths = np.diff(grid)
    return np.flatnonzero(widths[1:-1] < GAP * np.minimum(widths[:-2], widths[2:])) + 1


@dataclass(frozen=True, eq=False)
class Stencil:
    """Four nodes, along the first axis, and their Lagrange weights for each point."""

    nodes: NDArray[np.intp]
    weights: Array

    @classmethod
    def at(cls, grid: Array, points: Array, shift: int = 0) -> "Stencil":
        """Points outside the grid take its end values. `shift` moves the four nodes off centre."""
        points = np.clip(points, grid[0], grid[-1])
        cell = np.searchsorted(grid, points, side="right") - 1
        starts = np.concatenate([[0], gaps(grid) + 1, [grid.size]])
        stretch = np.searchsorted(starts, cell, side="right")
        first = np.clip(cell - 1 + shift, starts[stretch - 1], starts[stretch] - 4)
        nodes = np.add.outer(np.arange(4), first)
        a, b, c, d = grid[nodes]
        pa, pb, pc, pd = points - a, points - b, points - c, points - d
        ab, ac, ad, bc, bd, cd = a - b, a - c, a - d, b - c, b - d, c - d
        weights = [
            (pb / ab) * (pc / ac) * (pd / ad),
            -(pa / ab) * (pc / bc) * (pd / bd),
            (pa / ac) * (pb / bc) * (pd / cd),
            -(pa / ad) * (pb / bd) * (pc / cd),
        ]
        return cls(nodes, np.array(weights))

    def __call__(self, values: Array) -> Array:
        """Interpolate along the last axis of `values`."""
        result: Array = np.take(values, self.nodes[0], axis=-1) * self.weights[0]
        for nodes, weights in zip(self.nodes[1:], self.weights[1:], strict=True):
            result += np.take(values, nodes, axis=-1) * weights
        return result

    def matrix(self, size: int) -> Array:
        """The same, for a list of points, as a matrix that multiplies the values on the grid."""
        matrix = np.zeros((self.nodes.shape[1], size))
        matrix[np.arange(self.nodes.shape[1]), self.nodes] = self.weights
        return matrix
