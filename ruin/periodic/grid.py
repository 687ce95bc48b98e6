"""The grid of capitals: cells that go where the last solution changed fastest."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ruin.arrays import Array

# A first grid has cells of at most this width in log capital.
PILOT_STEP = 0.35
PILOT_CELLS = 16
# Probabilities this far below the smallest of interest get few cells, and far smaller ones get none.
FAINT, VOID = 1e-2, 1e-6
# A cell may be this much wider than its neighbour on a grid of PILOT_CELLS, and less on finer ones.
GRADING = 0.7


@dataclass(frozen=True, eq=False)
class Grid:
    """Vertices from zero up. Cells are even below `unit`, and grow in proportion above it.

    Where the grid has been cut short, `neglected` is about the probability of ruin at its end.
    """

    vertices: Array
    unit: float
    neglected: float = 0.0

    @classmethod
    def pilot(cls, unit: float, top: float) -> "Grid":
        span = math.asinh(top / unit)
        cells = max(math.ceil(span / PILOT_STEP), PILOT_CELLS)
        return cls(unit * np.sinh(np.linspace(0, span, cells + 1)), unit)

    @cached_property
    def nodes(self) -> Array:
        """The vertices, with the cells' midpoints between them."""
        nodes = np.repeat(self.vertices, 2)[:-1]
        nodes[1::2] += np.diff(self.vertices) / 2
        return nodes

    @property
    def span(self) -> float:
        return math.asinh(self.top / self.unit)

    @property
    def top(self) -> float:
        return float(self.vertices[-1])

    def adapted(self, curves: Array, smallest: float, cells: int) -> "Grid":
        """A grid for these curves of ruin (rows, at the vertices), down to the probability `smallest`."""
        alive = np.flatnonzero(np.abs(curves).max(axis=0) > VOID * smallest)
        kept = max(int(alive[-1]) + 2 if alive.size else 0, PILOT_CELLS // 2)
        vertices, curves = self.vertices[:kept], np.clip(curves[:, :kept], 0.0, 1.0)
        stretched, widths = np.arcsinh(vertices / self.unit), np.diff(vertices)

        odds = np.log(curves + FAINT * smallest) - np.log(1.001 - curves) / 2
        highest = curves.max(axis=0)[:-1]
        relevance = 0.1 + highest / (highest + FAINT * smallest)
        needs = np.abs(np.diff(odds)).max(axis=0) + relevance * np.diff(stretched)

        sizes = widths / needs * needs.sum() / cells
        slope = GRADING * math.sqrt(PILOT_CELLS / cells) * (vertices[:-1] + widths / 2)
        sizes = np.minimum(sizes, np.minimum.accumulate(sizes - slope) + slope)
        sizes = np.minimum(sizes, np.minimum.accumulate((sizes + slope)[::-1])[::-1] - slope)
        counts = np.append(0.0, np.cumsum(widths / np.maximum(sizes, 1e-9 * vertices[1:])))
        placed = np.interp(np.linspace(0, counts[-1], cells + 1), counts, stretched)
        neglected = max(self.neglected, VOID * smallest * (kept < self.vertices.size))
        return Grid(self.unit * np.sinh(placed), self.unit, neglected)
