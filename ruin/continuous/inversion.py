"""From discount rates to a horizon: Euler inversion of the Laplace transform (Abate and Whitt, 1995).

With f_q = E exp(-qτ) and q_k = (A + 2πik) / 2T,

    P(τ ≤ T) ≈ exp(A/2) / T × Σ (-1)^k w_k Re(f_(q_k) / q_k),

where the weights w_k average the last partial sums binomially. The formula adds exp(-A) P(τ ≤ 3T).
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import bdtrc

from ruin.continuous.galerkin import Transform

# The shares of the terms in the shorter sums, whose differences from the full one show its truncation.
SHORTER = (0.6, 0.72, 0.85)
# The share of the terms over which partial sums are averaged.
AVERAGED = 0.6


@dataclass(frozen=True)
class Inversion:
    """The discount rates to solve for, and the weights that turn their solutions into one at a horizon."""

    discounts: Transform
    weights: Transform
    shorter_weights: tuple[Transform, ...]

    @classmethod
    def for_ever(cls) -> Self:
        return cls(np.zeros(1), np.ones(1), ())

    @classmethod
    def at(cls, horizon: float, terms: int, damping: float) -> Self:
        term = np.arange(terms)
        discounts = (damping + 2j * math.pi * term) / (2 * horizon)
        weights = math.exp(damping / 2) * (-1.0) ** term / (horizon * discounts)
        weights[0] /= 2

        def taper(length: int) -> Transform:
            averaged = round(AVERAGED * length)
            return np.asarray(bdtrc(np.clip(term - length + averaged, -1, averaged), averaged, 0.5))

        shorter = tuple(weights * taper(round(share * terms)) for share in SHORTER)
        return cls(discounts, weights * taper(terms), shorter)
