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
from ruin.continuous.growth import growth_per_cell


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
    growth = np.tensordot(growth_per_cell(march, edges), products, (1, 0))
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
