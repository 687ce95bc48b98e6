"""A mesh whose cells double in width with the capital, and a function's Legendre moments on it.

Level l covers [0, span 2^l] with `cells` equal cells. Only its upper half is new: the lower half is
level l - 1, with its cells merged in pairs.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ruin.arrays import Array
from ruin.continuous.basis import Basis
from ruin.continuous.moments import cell_moments

# The largest amount that a mesh reaches, short of overflow.
FARTHEST = 1e250
# Many questions end within the first few levels, so those are integrated before the rest.
FIRST_LEVELS, LEVELS_AT_ONCE = 2, 8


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
        half = self.cells // 2
        ends = np.ldexp(self.width(0) * np.arange(half + 1, self.cells + 1), np.array(levels)[:, None])
        below = self.width(levels[0]) * np.arange(self.first_new(levels[0]), half + 1)
        return np.concatenate([below, ends.ravel()])

    def moments(self, function: Callable[[Array], Array], kinks: Array) -> Iterator[Array]:
        """For each level, [cell, k]: the mean over the cell of φ_k times a function that never rises."""
        size = self.basis.moments
        table = np.empty((0, size))
        for first, last in pairwise((0, *range(FIRST_LEVELS, self.levels, LEVELS_AT_ONCE), self.levels)):
            levels = range(first, last)
            fresh = cell_moments(function, kinks, self.edges(levels), size)
            for level in levels:
                new = self.cells - self.first_new(level)
                merged = table.reshape(-1, 2 * size) @ self.basis.merge_moments.T
                table, fresh = np.concatenate([merged, fresh[:new]]), fresh[new:]
                yield table
