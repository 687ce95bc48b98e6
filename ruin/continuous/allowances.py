"""The errors that two solutions may share, which comparing them cannot show."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from ruin.arrays import Array
from ruin.continuous.inversion import AVERAGED
from ruin.continuous.surplus import Surplus

ROUNDING = 1e-9
# Premiums and claims nearly cancel in the equations, and leave this share of the premium uncertain.
PREMIUM_ROUNDING = 2e-12
# What the far form of the scale function leaves out, relative to ψ and to the tax rate.
FAR_FORM_ERROR = 2e-3
# A ripple with fewer half-waves than this within the horizon shows in the shorter sums by itself.
VISIBLE_HALF_WAVES = 8
# Claims whose squared coefficient of variation is below this ripple as constant ones do.
NEARLY_CONSTANT = 0.05


@dataclass(frozen=True)
class Allowances:
    """`margin` is a relative error of the drift, `far_form` is one of ψ, and `ripple` is an error of T."""

    margin: float
    far_form: float
    ripple: float

    @classmethod
    def of(cls, surplus: Surplus, horizon: float | None, terms: int) -> Self:
        # A thin margin matters less once interest or the horizon sets a shorter time scale.
        pace = abs(surplus.force) + (1 / horizon if horizon else 0.0)
        drift = abs(surplus.margin) + abs(surplus.premium) * math.sqrt(pace / surplus.claim_rate)
        ripple = _ripple(surplus, horizon, terms) if horizon else 0.0
        return cls(PREMIUM_ROUNDING * abs(surplus.premium) / drift, FAR_FORM_ERROR * surplus.tax, ripple)

    def rounding(self, sizes: Array) -> Array:
        """The relative error of values of ψ of these sizes, whose logarithm is in proportion to the drift."""
        return np.asarray(ROUNDING + self.margin * np.abs(np.log(sizes)))


def _ripple(surplus: Surplus, horizon: float, terms: int) -> float:
    """Claims on or near a lattice put a corner in ψ each time that the premium earns one step of it.

    Inversion smooths over corners that come faster than its highest frequency. Between corners τ apart,
    ∂ψ/∂T is at worst a sawtooth from zero to twice its mean, so ψ is out by up to τ/4 times that mean.
    Claims off the lattice damp the corners, and so does a step that is small beside the claims.
    """
    law, claims = surplus.law, surplus.claim_rate * horizon
    variation = law.moment(2) / law.typical / law.typical - 1
    values, probabilities = law.atoms
    # An atom so rare that it will probably not be met leaves the lattice of the others intact.
    common = probabilities >= min(1 / claims, probabilities.max(initial=0.0))
    if variation < NEARLY_CONSTANT:
        step, blur = law.mean, 2 * math.pi**2 * variation
    elif values[common].any():
        step = float(np.diff(np.union1d(values[common], [0.0])).min())
        blur = 1 - float(probabilities[common].sum())
    else:
        return 0.0
    half_waves = 2 * abs(surplus.premium) * horizon / step
    if half_waves < VISIBLE_HALF_WAVES:
        return 0.0
    period = 2 * horizon / max(half_waves, terms * (1 - AVERAGED / 2))
    return period / 4 * math.exp(-claims * max(blur, 0.0)) * min(step / law.typical, 1.0)
