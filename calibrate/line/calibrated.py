"""Fit a line, and rebuild it under another law, another rate or a resample."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from calibrate.counts.exposure import Exposure
from calibrate.counts.history import claim_window
from calibrate.counts.model import CountModel, Frequency
from calibrate.line.claims import Setting, claims_experience
from calibrate.line.covers import paid_law
from calibrate.line.experience import Experience
from calibrate.line.pricing import priced_line, require_priceable
from calibrate.line.spells import spell_window, spells_experience
from calibrate.line.summary import summarise
from calibrate.records import LineFit, Window
from calibrate.severity import Losses, fit_severity
from calibrate.severity.losses import require_fittable
from calibrate.tables import Claims, Series, Spells
from calibrate.terms import CountTerms, LineTerms
from ruin.errors import InputError
from ruin.laws import Law
from ruin.portfolio import Line


@dataclass(frozen=True)
class CalibratedLine:
    """The record `fit`, and the `line` for the engine."""

    fit: LineFit
    line: Line
    _terms: LineTerms
    _experience: Experience
    _counts: CountModel

    @property
    def losses(self) -> Losses:
        """The indexed whole losses, or the spell lengths, that the law was fitted to."""
        return self._experience.losses

    @property
    def families(self) -> tuple[str, ...] | None:
        """The families that were tried, or None for all."""
        return self._terms.families

    @property
    def capped(self) -> bool:
        """Whether limits or `max_loss` bound every claim, so that an infinite mean does no harm."""
        return _is_capped(self._experience, self._terms)

    @cached_property
    def rivals(self) -> tuple[str, ...]:
        """The credible families, other than the selected one, under which the line can be priced."""
        return tuple(rival.family for rival in self.fit.severity.rivals if self._can_price(rival.family))

    @property
    def recent_line(self) -> Line | None:
        """The line at the recent claim rate, where the tests call for one and it is not already in use."""
        counts = self.fit.counts
        if counts.recent is None or counts.basis == "recent":
            return None
        try:
            return priced_line(
                self.line.severity,
                Frequency(self._counts.possible(counts.recent.rate), self.line.counts),
                self._terms,
            )
        except InputError:  # at that rate, the treaty would cost more than a fixed premium brings in
            return None

    def line_under(self, family: str) -> Line:
        """The line under another fitted law. A premium that is set by a loading follows that law's mean."""
        fitted = [fit.family for fit in self.fit.severity.fits]
        if family not in fitted:
            raise InputError(f"No {family} law was fitted. The fitted ones are: {', '.join(fitted)}.")
        law = self.fit.severity.fit_of(family).law
        frequency = Frequency(self._counts.rate(self._experience.seen(law)), self._counts.law)
        return priced_line(self._paid(law), frequency, self._terms)

    def resample(self, rng: np.random.Generator, severity: Law) -> Line:
        """The line under the ground-up law `severity` and resampled counts, net of reinsurance.

        The premium and the price of the treaty stay fixed in money, being agreed beforehand.
        """
        frequency = self._counts.resample(rng, self._experience.seen(severity))
        paid = self._paid(severity).scaled(1 - self.line.quota)
        return Line(
            severity=paid if self.line.retention is None else paid.capped(self.line.retention),
            claim_rate=frequency.rate,
            premium=self.line.net_premium,
            counts=frequency.law,
            systemic_cv=self.line.systemic_cv,
        )

    def _paid(self, ground_up: Law) -> Law:
        return paid_law(ground_up, self._experience.covers, self._experience.unit, self._terms.max_loss)

    def _can_price(self, family: str) -> bool:
        try:
            self.line_under(family)
        except InputError:
            return False
        return True


def line_window(table: Claims | Spells, terms: CountTerms) -> Window:
    """The stretch over which the line's claims are counted. Its end is the default valuation date."""
    return spell_window(table, terms) if isinstance(table, Spells) else claim_window(table, terms)


def check_line(
    table: Claims | Spells,
    terms: LineTerms,
    *,
    prices: Series | float | None = None,
    exposure: Exposure | None = None,
    valuation_date: date | None = None,
) -> None:
    """Raise whatever refusal of `calibrate_line` can be known without fitting."""
    _checked_experience(table, terms, Setting(prices, exposure, valuation_date))


def calibrate_line(
    table: Claims | Spells,
    terms: LineTerms,
    *,
    prices: Series | float | None = None,
    exposure: Exposure | None = None,
    valuation_date: date | None = None,
    seed: int = 0,
    tests: bool = True,
) -> CalibratedLine:
    """Index the claims, fit their sizes and counts, and price next year's business.

    `prices` is an inflation rate, a series of them or a price index. `exposure` is a series, or a figure for
    each year. Without `tests`, the goodness-of-fit tests and the back-test are skipped.
    """
    experience = _checked_experience(table, terms, Setting(prices, exposure, valuation_date))
    capped = _is_capped(experience, terms)
    severity = fit_severity(experience.losses, terms.families, seed=seed, tests=tests, capped=capped)
    experience = experience.steadied(severity.law)
    counts = CountModel.fit(experience.history, terms, experience.seen(severity.law))
    paid = paid_law(severity.law, experience.covers, experience.unit, terms.max_loss)
    line = priced_line(paid, Frequency(counts.rate(), counts.law), terms)
    return CalibratedLine(
        summarise(experience, terms, severity, counts, line, tests), line, terms, experience, counts
    )


def _is_capped(experience: Experience, terms: LineTerms) -> bool:
    return terms.max_loss is not None or all(cover.limit is not None for cover in experience.covers)


def _checked_experience(table: Claims | Spells, terms: LineTerms, setting: Setting) -> Experience:
    if isinstance(table, Spells):
        if terms.benefit is None:
            raise InputError("A sickness line needs benefit, the amount that it pays for a day.")
        if terms.claims_inflation is not None:
            raise InputError("claims_inflation does not apply to spells: give next year's benefit instead.")
        experience = spells_experience(table, terms, setting)
    elif terms.benefit is not None or terms.waiting or terms.longest_delay is not None:
        raise InputError("benefit, waiting and longest_delay belong to a line of spells. Remove them.")
    else:
        experience = claims_experience(table, terms, setting)
        require_priceable(terms, experience.covers)
    require_fittable(experience.losses)
    return experience
