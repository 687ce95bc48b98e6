"""A book of business: lines of claims, their premium and reinsurance, on one surplus."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, Self, get_args

from ruin.counts import Counts, Poisson
from ruin.errors import InputError, require_not_negative, require_positive, require_share
from ruin.laws import Law, Mixture

# "full" makes the lines' totals for a period rise and fall together (comonotonic).
Dependence = Literal["independent", "full"]


@dataclass(frozen=True)
class Line:
    """One line of business, with the law of its claims before reinsurance and its yearly `premium`.

    A quota share cedes the share `quota` of every claim. Of what is left, the insurer then pays at most
    `retention`. The reinsurer is paid, out of the premium, (1 + `reinsurer_loading`) times the expected
    ceded claims. Without a `reinsurer_loading` the premium is taken to be net of that price already.
    """

    severity: Law
    claim_rate: float
    premium: float
    counts: Counts = field(default_factory=Poisson)
    systemic_cv: float = 0.0
    retention: float | None = None
    quota: float = 0.0
    reinsurer_loading: float | None = None

    def __post_init__(self) -> None:
        require_positive("The claim rate", self.claim_rate)
        require_not_negative("The premium", self.premium)
        require_not_negative("The systemic factor's coefficient of variation", self.systemic_cv)
        require_share("The quota", self.quota)
        if self.retention is not None:
            require_positive("The retention", self.retention)
        if self.reinsurer_loading is not None:
            _require_loading("The reinsurer's loading", self.reinsurer_loading)
            if self._pays_reinsurer and math.isinf(self.severity.mean):
                raise InputError(
                    "The ceded claims have an infinite mean, so the reinsurer's loading gives no price. "
                    "Cap the claims, or leave that loading out and give the premium net of reinsurance."
                )

    @property
    def _pays_reinsurer(self) -> bool:
        return self.reinsurer_loading is not None and (self.retention is not None or self.quota > 0)

    @cached_property
    def retained(self) -> Law:
        """The law of what the insurer pays on a claim."""
        law = self.severity.scaled(1 - self.quota) if self.quota else self.severity
        return law if self.retention is None else law.capped(self.retention)

    @cached_property
    def net_premium(self) -> float:
        """The yearly premium after paying the reinsurer."""
        if not self._pays_reinsurer:
            return self.premium
        ceded = self.claim_rate * (self.severity.mean - self.retained.mean)
        return self.premium - (1 + (self.reinsurer_loading or 0.0)) * ceded

    def with_loading(self, loading: float) -> Self:
        """The same line, with a premium of (1 + `loading`) times the expected claims that it must meet."""
        _require_loading("The loading", loading)
        mean = self.severity.mean if self._pays_reinsurer else self.retained.mean
        if math.isinf(mean):
            raise InputError(
                "These claims have an infinite mean, so a loading on it gives no premium. "
                "Give the premium in money, or cap the claims."
            )
        return replace(self, premium=(1 + loading) * self.claim_rate * mean)


@dataclass(frozen=True, init=False)
class Portfolio:
    """One or more lines that share a surplus.

    Give a yearly `claim_rate`, or the law of the `waits` between claims (a renewal process); and a
    `loading` on the expected claims, or a yearly `premium`. The other terms are those of `Line`.
    With a treaty but no `reinsurer_loading`, the loading and the premium are for the retained claims.
    """

    lines: tuple[Line, ...]
    dependence: Dependence
    waits: Law | None

    def __init__(
        self,
        severity: Law,
        *,
        claim_rate: float | None = None,
        waits: Law | None = None,
        loading: float | None = None,
        premium: float | None = None,
        counts: Counts | None = None,
        systemic_cv: float = 0.0,
        retention: float | None = None,
        quota: float = 0.0,
        reinsurer_loading: float | None = None,
    ) -> None:
        if (loading is None) == (premium is None):
            raise InputError("Give either a loading or a premium, and not both.")
        if reinsurer_loading is not None and retention is None and not quota:
            raise InputError("A reinsurer's loading needs a treaty: give a retention or a quota.")
        rate = _claim_rate(claim_rate, waits)
        treaty = (retention, quota, reinsurer_loading)
        line = Line(severity, rate, premium or 0.0, counts or Poisson(), systemic_cv, *treaty)
        self._fill((line if loading is None else line.with_loading(loading),), "independent", waits)

    @classmethod
    def of(cls, lines: Iterable[Line], dependence: Dependence = "independent") -> Self:
        """Several lines on one surplus."""
        portfolio = cls.__new__(cls)
        portfolio._fill(tuple(lines), dependence, None)
        return portfolio

    def with_loading(self, loading: float) -> Self:
        """The same book, with this loading on every line."""
        portfolio = type(self).__new__(type(self))
        portfolio._fill(tuple(line.with_loading(loading) for line in self.lines), self.dependence, self.waits)
        return portfolio

    def _fill(self, lines: tuple[Line, ...], dependence: Dependence, waits: Law | None) -> None:
        if not lines:
            raise InputError("A portfolio needs at least one line.")
        if dependence not in get_args(Dependence):
            raise InputError(f"The dependence must be 'independent' or 'full', not {dependence!r}.")
        object.__setattr__(self, "lines", lines)
        object.__setattr__(self, "dependence", dependence)
        object.__setattr__(self, "waits", waits)

    @property
    def claim_rate(self) -> float:
        return sum(line.claim_rate for line in self.lines)

    @property
    def net_premium(self) -> float:
        return sum(line.net_premium for line in self.lines)

    @cached_property
    def retained(self) -> Law:
        """The law of what the insurer pays on a claim from any line."""
        if len(self.lines) == 1:
            return self.lines[0].retained
        shares = tuple(line.claim_rate / self.claim_rate for line in self.lines)
        return Mixture(tuple(line.retained for line in self.lines), shares)


def _claim_rate(claim_rate: float | None, waits: Law | None) -> float:
    if claim_rate is not None and waits is None:
        return claim_rate
    if claim_rate is not None or waits is None:
        raise InputError("Give either a claim rate or the law of the waits between claims, and not both.")
    if math.isinf(waits.mean):
        raise InputError("The waits between claims have an infinite mean. Choose a law with a finite one.")
    return 1 / waits.mean


def _require_loading(name: str, loading: float) -> None:
    if not (math.isfinite(loading) and loading >= -1):
        raise InputError(f"{name} must be a fraction of -1 or more, such as 0.1, not {loading:g}.")
