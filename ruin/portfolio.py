"""A book of business: lines of claims, their premium and reinsurance, on one surplus."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, Self

from ruin.counts import Counts, Poisson
from ruin.errors import InputError
from ruin.laws import Law

# "full" makes the lines' totals for a period rise and fall together (comonotonic).
Dependence = Literal["independent", "full"]


@dataclass(frozen=True)
class Line:
    """One line of business. `severity` and the yearly `premium` are gross of reinsurance.

    A quota share cedes the share `quota` of every claim. Of what is left, the insurer then pays at most
    `retention`. The reinsurer is paid (1 + `reinsurer_loading`) times the expected ceded claims.
    """

    severity: Law
    claim_rate: float
    premium: float
    counts: Counts = Poisson()
    systemic_cv: float = 0.0
    retention: float | None = None
    quota: float = 0.0
    reinsurer_loading: float | None = None

    @cached_property
    def retained(self) -> Law:
        """The law of what the insurer pays on a claim."""
        law = self.severity.scaled(1 - self.quota) if self.quota else self.severity
        return law if self.retention is None else law.capped(self.retention)

    @cached_property
    def net_premium(self) -> float:
        """The yearly premium after paying the reinsurer."""
        if self.retention is None and not self.quota:
            return self.premium
        ceded = self.claim_rate * (self.severity.mean - self.retained.mean)
        return self.premium - (1 + (self.reinsurer_loading or 0.0)) * ceded


@dataclass(frozen=True, init=False)
class Portfolio:
    """One or more lines that share a surplus. `waits` replaces Poisson arrivals by a renewal process."""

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
        if waits is not None and claim_rate is None:
            claim_rate = 1 / waits.mean
        if claim_rate is None:
            raise InputError("Give either a claim rate or the law of the waits between claims.")
        if premium is None:
            if loading is None:
                raise InputError("Give either a loading or a premium.")
            premium = (1 + loading) * claim_rate * severity.mean
        line = Line(
            severity, claim_rate, premium, counts or Poisson(), systemic_cv, retention, quota, reinsurer_loading
        )
        self._fill((line,), "independent", waits)

    @classmethod
    def of(cls, lines: Iterable[Line], dependence: Dependence = "independent") -> Self:
        """Several lines on one surplus."""
        portfolio = cls.__new__(cls)
        portfolio._fill(tuple(lines), dependence, None)
        return portfolio

    def _fill(self, lines: tuple[Line, ...], dependence: Dependence, waits: Law | None) -> None:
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
        raise NotImplementedError
