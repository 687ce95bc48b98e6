"""Ruin where a formula exists: Erlang mixtures, exponential claims with interest, and constant claims."""

import math
import sys
from abc import ABC, abstractmethod
from collections import defaultdict

import numpy as np
from scipy.optimize import brentq
from scipy.special import gammaln, pdtr, pdtrc, xlogy

from ruin.arrays import Array
from ruin.continuous.surplus import Surplus
from ruin.laws import Exponential, Gamma, Law, Mixture, Weibull
from ruin.laws.alias import Alias

# A generous allowance for the rounding of a few operations.
ROUNDING = 64 * sys.float_info.epsilon
# A formula that would lose more than this to rounding gives way to the general method.
WORST_ROUNDING = 1e-9
MOST_PHASES = 60
MOST_STEPS = 20_000
NEWTON_STEPS = 4
# Every formula here has underflowed to zero long before this many of its slowest decay lengths.
LARGEST_EXPONENT = 1e4


class ClosedForm(ABC):
    name: str
    scale: float
    end = math.inf

    @abstractmethod
    def value(self, capitals: Array) -> Array: ...

    @abstractmethod
    def error(self, capitals: Array) -> Array: ...

    def crossing(self, level: float) -> float | None:
        def excess(capital: float) -> float:
            return float(self.value(np.array([capital]))[0]) - level

        if level <= 0:
            return None
        if excess(0.0) <= 0:
            return 0.0
        enough = self.scale
        while excess(enough) > 0:
            enough *= 4
        return float(brentq(excess, 0.0, enough, xtol=1e-15 * self.scale, rtol=1e-15, maxiter=500))


def finite_form(surplus: Surplus, horizon: float) -> ClosedForm | None:
    """The formula for ruin by a horizon, where there is one that is quick to sum."""
    law = surplus.law
    is_constant = len(law.atoms.values) == 1 and law.atoms.probabilities[0] == 1
    if (
        is_constant
        and not (surplus.force or surplus.tax)
        and 0 < surplus.premium * horizon < MOST_STEPS * law.mean
    ):
        return Seal(surplus, horizon)
    return None


def ultimate_form(surplus: Surplus) -> ClosedForm | None:
    """The formula for ultimate ruin before tax, where there is one that rounding does not spoil."""
    parts = _erlang_parts(surplus.law)
    if parts is None or surplus.premium <= 0:
        return None
    if surplus.force:
        is_exponential = len({law for _, law in parts}) == 1 and parts[0][1].shape == 1
        formula = Segerdahl(surplus) if is_exponential else None
        return formula if formula and formula.rounding <= WORST_ROUNDING else None
    if sum(law.shape for _, law in parts) > MOST_PHASES:
        return None
    with np.errstate(all="ignore"):
        roots = LundbergRoots(surplus, parts)
    return roots if roots.mismatch <= WORST_ROUNDING else None


class LundbergRoots(ClosedForm):
    """ψ(u) = Σ C exp(-ru), over the roots r of λ L(r) = c, with L(r) = ∫ exp(rx) S̄(x) dx.

    C = (c - λ E[X]) / (λ r L'(r)). The roots are eigenvalues of the ladder heights' phase matrix
    (Asmussen and Albrecher, Ruin Probabilities, chapter IX), polished by Newton's method.
    """

    name = "closed form"

    def __init__(self, surplus: Surplus, parts: list[tuple[float, Gamma]]) -> None:
        # λ L(r) / c = Σ share (1 - r scale)^-stage, with a term for each phase that a claim passes through.
        phases: dict[tuple[float, int], float] = defaultdict(float)
        for weight, law in parts:
            for stage in range(1, int(law.shape) + 1):
                phases[law.scale, stage] += weight * law.scale * surplus.claim_rate / surplus.premium
        scales, stages, shares = np.array(sorted((*phase, share) for phase, share in phases.items())).T
        decay = np.diag(1 / scales) - np.diag((stages > 1)[1:] / scales[1:], -1)
        roots = np.linalg.eigvals(decay - np.outer((stages == 1) / scales, shares))
        for _ in range(NEWTON_STEPS):
            base = 1 - roots[:, None] * scales
            slope = base ** (-stages - 1) @ (shares * stages * scales)
            roots = roots - (base**-stages @ shares - 1) / slope
        self._safety = surplus.margin / surplus.premium
        self._roots, self._coefficients = roots, self._safety / (roots * slope)
        self._phases = len(stages)
        self.scale = float(1 / roots.real.min())
        # Lost or spoilt roots show at zero capital, where ψ = λ E[X] / c.
        self.mismatch = abs(self._coefficients.sum() / shares.sum() - 1) if self.scale > 0 else math.inf

    def value(self, capitals: Array) -> Array:
        return np.asarray((np.exp(-self._exponents(capitals)) @ self._coefficients).real)

    def error(self, capitals: Array) -> Array:
        exponents = self._exponents(capitals)
        sizes = (np.exp(-exponents.real) * (1 + np.abs(exponents))) @ np.abs(self._coefficients)
        return np.asarray(sizes * (ROUNDING * self._phases / self._safety + self.mismatch))

    def _exponents(self, capitals: Array) -> Array:
        return np.outer(np.minimum(capitals, LARGEST_EXPONENT * self.scale), self._roots)


class Segerdahl(ClosedForm):
    """ψ(u) = Q(λ/δ, (c + δu) / δμ) / Q(λ/δ + 1, c / δμ), for exponential claims of mean μ.

    Q is the regularised upper incomplete gamma function (Segerdahl, 1942).
    """

    name = "closed form (Segerdahl)"

    def __init__(self, surplus: Surplus) -> None:
        self.scale = surplus.law.mean
        self._shape = surplus.claim_rate / surplus.force
        self._start = surplus.premium / surplus.force / self.scale
        self.rounding = float(self._rounding(np.zeros(1))[0])

    def value(self, capitals: Array) -> Array:
        numerator = Gamma(self._shape, 1).log_survival(self._start + capitals / self.scale)
        return np.exp(numerator - Gamma(self._shape + 1, 1).log_survival(self._start))

    def error(self, capitals: Array) -> Array:
        return self.value(capitals) * self._rounding(capitals)

    def _rounding(self, capitals: Array) -> Array:
        """The logarithm of Q is a difference of terms of about this size."""
        x = self._start + capitals / self.scale
        return ROUNDING * (1 + x + self._shape * np.abs(np.log(x)) / 8)


class Seal(ClosedForm):
    """Seal's formula for claims of one size, taken as the unit. With N Poisson and t_j = (j - u) / c,

        ψ(u, T) = P(N_T > u + cT) + Σ P(N_(t_j) = j) φ(T - t_j),    over whole j with u < j ≤ u + cT,

    where φ(t) = E[max(1 - N_t / ct, 0)] is the chance of surviving for t years from no capital.
    """

    name = "closed form (Seal)"

    def __init__(self, surplus: Surplus, horizon: float) -> None:
        self.scale = surplus.law.mean
        self._steps = surplus.premium * horizon / self.scale
        self._claims_a_step = surplus.claim_rate * self.scale / surplus.premium

    def value(self, capitals: Array) -> Array:
        return np.array([self._ruin(capital / self.scale) for capital in capitals])

    def error(self, capitals: Array) -> Array:
        counts = 2 + capitals / self.scale + self._steps * (1 + self._claims_a_step)
        return np.asarray(self.value(capitals) * ROUNDING * counts * np.log(counts))

    def _ruin(self, capital: float) -> float:
        top = capital + self._steps
        in_debt = float(pdtrc(np.floor(top), self._claims_a_step * self._steps))
        if capital + 1 == capital:
            return in_debt
        count = np.arange(np.floor(capital) + 1, np.floor(top) + 1)
        expected, left = self._claims_a_step * (count - capital), top - count
        at_zero = np.exp(xlogy(count, expected) - expected - gammaln(count + 1))
        whole, later = np.floor(left), self._claims_a_step * left
        fewer = np.where(whole > 0, pdtr(np.maximum(whole - 1, 0), later), 0.0)
        return in_debt + float(at_zero @ (pdtr(whole, later) - self._claims_a_step * fewer))


def _erlang_parts(law: Law) -> list[tuple[float, Gamma]] | None:
    """The law as weighted Erlang laws, if it is a mixture of them."""
    if isinstance(law, Exponential) or (isinstance(law, Weibull) and law.shape == 1):
        return [(1.0, Gamma(1, law.mean))]
    if isinstance(law, Gamma):
        return [(1.0, law)] if law.shape == int(law.shape) else None
    if isinstance(law, Alias):
        return _erlang_parts(law.equivalent)
    if not isinstance(law, Mixture):
        return None
    parts = []
    for weight, component in zip(law.weights, law.laws, strict=True):
        inner = _erlang_parts(component)
        if inner is None:
            return None
        parts += [(weight * share, erlang) for share, erlang in inner]
    return parts
