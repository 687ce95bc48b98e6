"""Orthonormal Legendre polynomials φ on a cell [0, 1], and the fixed matrices made from them."""

from functools import cache

import numpy as np
from numpy.polynomial import legendre
from scipy.special import eval_legendre

from ruin.arrays import Array

# Up to this many points, one call for all orders is quicker than a recurrence over them.
FEW_POINTS = 100


def polynomials(t: Array, size: int) -> Array:
    """φ_0(t) to φ_(size-1)(t), along a new last axis."""
    x = 2 * t - 1
    if x.size <= FEW_POINTS:
        order = np.arange(size)
        return np.asarray(eval_legendre(order, x[..., None]) * np.sqrt(2 * order + 1))
    return np.asarray(legendre.legvander(x, size - 1) * np.sqrt(2 * np.arange(size) + 1))


class Basis:
    """The matrices for polynomials with `size` coefficients. Rows test (a), columns are tried (b)."""

    def __init__(self, size: int) -> None:
        self.size = size
        # Two polynomials slid past each other overlap in one of degree 2 size - 1; its slope needs these.
        self.moments = 2 * size - 1
        nodes, weights = legendre.leggauss(self.moments)
        self.nodes: Array = (nodes + 1) / 2
        self.weights: Array = weights / 2
        self.at_nodes = polynomials(self.nodes, size)
        order = np.arange(size)
        self.right: Array = np.sqrt(2.0 * order + 1)
        self.left: Array = self.right * (-1.0) ** order
        # ∫ φ_a φ_b' dt, then ∫ t φ_a φ_b' dt.
        odd_above = np.triu((order[:, None] + order) % 2)
        self.slope: Array = 2 * np.outer(self.right, self.right) * odd_above
        self.ramp_slope: Array = (self.at_nodes.T * self.weights * self.nodes) @ self.at_nodes @ self.slope
        self.overlap_ahead = self._overlap_slope()
        signs = (-1.0) ** np.arange(self.moments)
        self.overlap_behind: Array = -signs[:, None, None] * self.overlap_ahead.transpose(0, 2, 1)
        self.merge_moments = self._merge(self.moments)
        # Merged cells keep their right-end value. A large book's equations tie neighbouring cells so
        # tightly that any step opened there would act as a strong false source.
        self.merge = self._merge(size)
        right_end = np.concatenate([np.zeros(size), self.right])
        self.merge[-1] = (right_end - self.right[:-1] @ self.merge[:-1]) / self.right[-1]

    def _overlap_slope(self) -> Array:
        """[k, a, b]: the coefficient of φ_k in G'(s), where G(s) = ∫ φ_a(t) φ_b(t - s) dt, 0 ≤ s ≤ 1."""
        shift = self.nodes[:, None]
        behind = (1 - shift) * self.nodes
        tested, tried = polynomials(shift + behind, self.size), polynomials(behind, self.size) @ self.slope
        inside = np.einsum("st,sta,stb->sab", (1 - shift) * self.weights, tested, tried)
        slope = -self.at_nodes[:, :, None] * self.left - inside
        analysis = polynomials(self.nodes, self.moments).T * self.weights
        return np.tensordot(analysis, slope, 1)

    def _merge(self, size: int) -> Array:
        """The projection onto one cell of the coefficients on its two halves."""
        own = polynomials(self.nodes, size) * self.weights[:, None] / 2
        return np.hstack([polynomials((self.nodes + half) / 2, size).T @ own for half in (0, 1)])


@cache
def basis_of(size: int) -> Basis:
    return Basis(size)
