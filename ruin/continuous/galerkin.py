"""The discontinuous Galerkin method for the expected discounted penalty f, at many discount rates q.

    q f(u) - (c + δu) f'(u) + λ (f(u) - ∫₀ᵘ f(u - x) dF(x)) = λ ω(u),

where ω(u) is the penalty expected of the next claim. f is a polynomial on each cell. The claims enter
only through exact moments of their survival function, so a cell may be far wider than a claim, and the
method is stable whichever way the surplus drifts.

The surplus rises without jumps. Below any level b, therefore, f(u) = A(u) + B(u) f(b): A is the penalty
due before b is reached, and B is the discounted chance of reaching it. Marching upwards with A and B
solves the equations in one pass, and keeps small values of f accurate relative to their size.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ruin.arrays import Array
from ruin.continuous.mesh import Mesh
from ruin.continuous.surplus import Penalty, Surplus

# Real for the ultimate horizon, and complex for a finite one. The last axis runs over discount rates.
Transform = NDArray[Any]

# With one discount rate, solving this many cells together costs less than looping over them.
CELLS_AT_ONCE = 8


class March:
    """The solution so far, as pairs (A, B) along the second axis from the end."""

    def __init__(self, surplus: Surplus, penalty: Penalty, mesh: Mesh, discounts: Transform) -> None:
        self.surplus, self.penalty, self.mesh, self.discounts = surplus, penalty, mesh, discounts
        self.levels = 0
        self._block = min(CELLS_AT_ONCE, mesh.cells // 2) if len(discounts) == 1 else 1
        self._claims = mesh.moments(surplus.law.survival, surplus.law.kinks)
        is_ruin = penalty.per_claim == surplus.law.survival
        self._sources = None if is_ruin else mesh.moments(penalty.per_claim, penalty.kinks)
        # In terms of f at the top: the coefficients on the present level's cells, and f at each level's end.
        self._history = np.zeros((mesh.cells * mesh.basis.size, 2, len(discounts)), discounts.dtype)
        self.ends = np.zeros((0, 2, len(discounts)), discounts.dtype)
        # Each block of cells, and its first value, in terms of f at its own right end.
        self._blocks: list[Transform] = []
        self._entries: list[Transform] = []
        # The moments of the claims' survival function, for each level.
        self.survival: list[Array] = []
        self._drift = np.empty(0)
        self._discounting = discounts[:, None, None] * np.eye(self._block * mesh.basis.size)
        # From each cell of a level's last block. Negative ones, to cells above, wrap round to rows of zeros.
        self._distances = np.arange(mesh.cells - self._block, mesh.cells)[:, None] - np.arange(mesh.cells)

    @property
    def top(self) -> float:
        return self.mesh.width(self.levels - 1) * self.mesh.cells

    def advance(self) -> None:
        """Solve one more level, which doubles the range of capitals covered."""
        mesh, basis = self.mesh, self.mesh.basis
        width, first = mesh.width(self.levels), mesh.first_new(self.levels)
        if self.levels:
            pairs = self._history.reshape(first, 2 * basis.size, -1)
            self._history[: first * basis.size] = (basis.merge @ pairs).reshape(first * basis.size, 2, -1)
        self.survival.append(next(self._claims))
        source = self.survival[-1] if self._sources is None else next(self._sources)
        source = self.surplus.claim_rate * width * source[:, : basis.size]
        speeds = self.surplus.premium + self.surplus.force * width * np.arange(mesh.cells + 1)
        jumps = self._jump_rows(width)
        # Without interest the drift is the same at every level.
        if self.surplus.force or not self.levels:
            self._drift = self._drift_matrices(speeds, width)
        own = jumps[:, -len(jumps) :] + width * self._discounting
        for cell in range(first, mesh.cells, self._block):
            self._solve_block(cell, own + self._drift[cell // self._block], jumps, source, speeds)
        reached = np.zeros((1, *self.ends.shape[1:]))
        reached[0, 1] = 1
        self.ends = np.concatenate([self.ends, reached])
        self.levels += 1

    def claims_crossing_top(self) -> Transform:
        """The pair for ∫₀ᵇ f(b - x) S̄(x) dx, with b the top."""
        basis = self.mesh.basis
        mirrored = self.survival[-1][::-1, : basis.size] * (basis.left / basis.right)
        pair = mirrored.ravel() @ self._history.reshape(len(self._history), -1)
        crossing: Transform = self.mesh.width(self.levels - 1) * pair.reshape(2, -1)
        return crossing

    def solution(self, at_top: Transform) -> Transform:
        """The coefficients of f, as [cell, order, discount], given its value at the top."""
        exits = [at_top]
        for entry in self._entries[:0:-1]:
            exits.append(entry[0] + entry[1] * exits[-1])
        blocks = np.array(self._blocks)
        coefficients: Transform = blocks[:, :, 0] + blocks[:, :, 1] * np.array(exits[::-1])[:, None]
        return coefficients.reshape(-1, self.mesh.basis.size, len(self.discounts))

    def scale_function(self) -> Transform:
        """The coefficients of B, which on each cell is a multiple of the scale function W."""
        return np.array(self._blocks)[:, :, 1].reshape(-1, self.mesh.basis.size, len(self.discounts))

    def _jump_rows(self, width: float) -> Array:
        """The claims' part of the equations for a level's last block. Other blocks use their right end."""
        basis, cells, block = self.mesh.basis, self.mesh.cells, self._block
        moments = -self.surplus.claim_rate * width * self.survival[-1]
        by_distance = np.zeros((cells + block - 1, basis.size**2))
        by_distance[:cells] = moments @ basis.overlap_ahead.reshape(basis.moments, -1)
        by_distance[1:cells] += moments[:-1] @ basis.overlap_behind.reshape(basis.moments, -1)
        rows: Array = by_distance[self._distances].reshape(block, cells, basis.size, basis.size)
        return rows.transpose(0, 2, 1, 3).reshape(block * basis.size, -1)

    def _drift_matrices(self, speeds: Array, width: float) -> Array:
        """The drift's part for each block. At an edge, it reads f on the side that it moves towards."""
        basis, block = self.mesh.basis, self._block
        rising = np.maximum(speeds[1:], 0).reshape(-1, block, 1, 1)
        falling = np.minimum(speeds[:-1], 0).reshape(-1, block, 1, 1)
        left, right = basis.left[:, None], basis.right[:, None]
        within = rising * (right * right.T) - falling * (left * left.T)
        within -= speeds[:-1].reshape(rising.shape) * basis.slope
        within -= self.surplus.force * width * basis.ramp_slope
        drift = np.zeros((len(within), block, block, basis.size, basis.size))
        cell = np.arange(block)
        drift[:, cell, cell] = within
        drift[:, cell[:-1], cell[1:]] = -rising[:, :-1] * (right * left.T)
        drift[:, cell[1:], cell[:-1]] = falling[:, 1:] * (left * right.T)
        return drift.transpose(0, 1, 3, 2, 4).reshape(-1, block * basis.size, block * basis.size)

    def _solve_block(self, cell: int, matrix: Transform, jumps: Array, source: Array, speeds: Array) -> None:
        basis, rows = self.mesh.basis, len(jumps)
        size, known = basis.size, cell * basis.size
        past = self._history[:known]
        # The kernel is real, so real and imaginary parts pass through one real product.
        flat = self._history.reshape(len(self._history), -1)[:known].view(np.float64)
        load = (jumps[:, -rows - known : -rows] @ flat).view(past.dtype).reshape(rows, 2, -1)
        if speeds[cell] < 0:
            below = np.tensordot(basis.right, past[-size:], 1) if cell else [[self.penalty.at_zero], [0.0]]
            load[:size] += speeds[cell] * basis.left[:, None, None] * below
        # The cells below depend on this block's first value, which moves their B to the left-hand side.
        matrix[:, :, :size] += load[:, 1].T[:, :, None] * basis.left
        sides = np.zeros((len(self.discounts), rows, 2), past.dtype)
        sides[:, :, 0] = source[cell : cell + self._block].ravel() - load[:, 0].T
        sides[:, -size:, 1] = max(speeds[cell + self._block], 0) * basis.right
        solved = np.linalg.solve(matrix, sides)
        entry = (basis.left @ solved[:, :size]).T
        for pairs in (past, self.ends):
            pairs[:, 0] += pairs[:, 1] * entry[0]
            pairs[:, 1] *= entry[1]
        self._history[known : known + rows] = solved.transpose(1, 2, 0)
        self._blocks.append(solved.transpose(1, 2, 0))
        self._entries.append(entry)
