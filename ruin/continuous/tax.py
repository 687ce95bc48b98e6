"""Tax on new profit, with losses carried forward (Albrecher and Hipp, 2007).

Tax slows the surplus only at its running maximum, by the factor 1 - γ. With k = W'/W the rate at which
excursions below that maximum end in ruin or are discounted away, the taxed penalty is f + d, where

    (1 - γ) d' - k d = γ f'.

For ultimate ruin this gives 1 - ψ_γ = (1 - ψ)^(1 / (1 - γ)). Otherwise it is solved on the mesh.
"""

import math

import numpy as np

from ruin.arrays import Array
from ruin.continuous.galerkin import March, Transform

# A cell resolves the scale function while that grows by less than this exponent across it.
RESOLVED_GROWTH = 3.0
# Where the surplus cannot rise no tax is paid: k is infinite, and this much per cell is as good.
NO_RISE = 1e12


def ultimate_with_tax(untaxed: Array, tax: float) -> Array:
    with np.errstate(divide="ignore"):
        return -np.expm1(np.log1p(-untaxed) / (1 - tax)) if tax else untaxed


def ultimate_without_tax(taxed: float, tax: float) -> float:
    return -math.expm1(math.log1p(-taxed) * (1 - tax)) if tax else taxed


def tax_correction(march: March, untaxed: Transform, edges: Array) -> Transform:
    """The coefficients of d, from those of f."""
    basis, tax = march.mesh.basis, march.surplus.tax
    # The derivative on a cell, with the step to the next cell's first value added by `right`.
    derivative = basis.slope - np.outer(basis.right, basis.right)
    following = np.concatenate([basis.left @ untaxed[1:], basis.right @ untaxed[-1:]])
    slope = derivative @ untaxed + basis.right[:, None] * following[:, None]
    products = np.einsum("n,na,nb->nab", basis.weights, basis.at_nodes, basis.at_nodes)
    growth = np.tensordot(_growth_per_cell(march, edges), products, (1, 0))
    sides = np.empty((*growth.shape[:-1], 2), untaxed.dtype)
    sides[..., 0] = -tax * slope.transpose(0, 2, 1)
    sides[..., 1] = (1 - tax) * basis.right
    pairs = np.linalg.solve(growth - (1 - tax) * derivative, sides)
    correction = np.empty_like(untaxed)
    above = np.zeros(len(march.discounts))
    for cell in reversed(range(len(pairs))):
        correction[cell] = pairs[cell, :, :, 0].T + pairs[cell, :, :, 1].T * above
        above = basis.left @ correction[cell]
    return correction


def _growth_per_cell(march: March, edges: Array) -> Transform:
    """k times the cell's width, as [cell, node, discount]."""
    basis, surplus = march.mesh.basis, march.surplus
    widths = np.diff(edges)[:, None, None]
    capitals = edges[:-1, None, None] + widths * basis.nodes[:, None]
    scale = march.scale_function()
    with np.errstate(all="ignore"):
        growth: Transform = (basis.at_nodes @ basis.slope @ scale) / (basis.at_nodes @ scale)
    # One switch for all discount rates: inversion would magnify any step between them.
    unresolved = np.flatnonzero(~(np.abs(growth).max(axis=(1, 2)) <= RESOLVED_GROWTH))
    if len(unresolved):
        first = unresolved[0]
        if first:
            known = basis.weights @ growth[first - 1] / widths[first - 1, 0]
        else:
            known = (march.discounts + surplus.claim_rate) / max(surplus.premium, widths[0, 0] / NO_RISE)
        distance = capitals[first:] - capitals[max(first - 1, 0)].mean()
        growth[first:] = widths[first:] * _continued_growth(march, known, distance)
    return np.where(surplus.premium + surplus.force * capitals > 0, growth, NO_RISE)


def _continued_growth(march: March, known: Transform, distance: Array) -> Transform:
    """k at a distance above the last capital at which it is known.

    Far from zero, k is the root of (c + δu) k - λ (1 - E exp(-kX)) = q, which without interest stays
    as it is. Interest moves it along the parabola s k² + m k = q that touches this function there.
    """
    surplus, discounts = march.surplus, march.discounts
    spread = surplus.claim_rate / 2 * surplus.law.limited_moment(math.sqrt(2) / float(abs(known[0])), 2)
    drift = discounts / known - spread * known + surplus.force * distance
    size = np.abs(drift) + np.sqrt(spread * np.abs(discounts))
    root = size * np.sqrt((drift / size) ** 2 + 4 * spread * discounts / size / size)
    with np.errstate(all="ignore"):
        return np.where(drift.real > 0, 2 * discounts / (root + drift), (root - drift) / (2 * spread))
