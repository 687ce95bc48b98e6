"""The experience of a sickness line. A spell of S days costs benefit × (S - waiting), given S > waiting.

A spell that does not outlast the wait is a nil claim, and leaves both the lengths and the counts. A spell
first seen d days after its onset is on record only because S ≥ d. It is fitted on that condition, and
stands for S̄(waiting) / S̄(d) claims.
"""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Self

import numpy as np

from calibrate.counts.history import History, dated_history
from calibrate.counts.model import CountModel
from calibrate.counts.summary import summarise
from calibrate.counts.window import Days, dated_window
from calibrate.indexation import Indexing
from calibrate.line.claims import Setting
from calibrate.line.covers import Policies
from calibrate.line.experience import NOT_COUNTED, Experience
from calibrate.line.hidden_claims import HiddenClaims
from calibrate.months import days_of, first_day, last_day, months_of
from calibrate.records import CountFit, Cover, Sickness, Window
from calibrate.severity import Losses, SeverityFit, fit_severity
from calibrate.tables import Spells
from calibrate.terms import ClaimTerms, CountTerms
from calibrate.wording import counted
from ruin.arrays import Array
from ruin.errors import InputError


@dataclass(frozen=True)
class _Lengths:
    """In days from the onset: when each spell came into view, and when it ended or was last seen."""

    onset: Days
    entered: Array
    lasted: Array

    @classmethod
    def of(cls, spells: Spells, window: Window) -> Self:
        onset, entry, exit_ = (days_of(spells.frame[name]) for name in ("onset", "entry", "exit"))
        entry = np.maximum(entry, np.datetime64(window.start))
        return cls(onset, (entry - onset).astype(float), (exit_ - onset).astype(float))


@dataclass(frozen=True)
class SpellFit:
    """The lengths in days, and the yearly number, of the spells that outlast the wait."""

    severity: SeverityFit
    counts: CountFit
    warnings: tuple[str, ...]


def fit_spells(spells: Spells, terms: ClaimTerms, families: tuple[str, ...] | None, seed: int) -> SpellFit:
    experience = spells_experience(spells, terms, Setting())
    severity = fit_severity(experience.losses, families, seed=seed)
    counts = summarise(CountModel.fit(experience.history, terms, experience.seen(severity.law)))
    return SpellFit(severity, counts, (*severity.warnings, *counts.warnings, *experience.warnings))


def spell_window(spells: Spells, terms: CountTerms) -> Window:
    """From the month in which the first spell came into view to the month of the last onset."""
    if spells.frame.empty:
        raise InputError("There are no spells.")
    first, last = days_of(spells.frame["entry"]).min().item(), days_of(spells.frame["onset"]).max().item()
    if last < first:
        raise InputError(
            f"Every spell began before the first entry, {first}, so the rate of new spells is unknown. "
            "Give spells that began while the book was observed."
        )
    return dated_window(first, last, "day", terms)


def spells_experience(spells: Spells, terms: ClaimTerms, setting: Setting) -> Experience:
    window, waiting = spell_window(spells, terms), terms.waiting
    lengths, is_open = _Lengths.of(spells, window), spells.frame["open"].to_numpy(dtype=bool)
    in_view = (lengths.lasted >= lengths.entered) & (lengths.onset <= np.datetime64(window.end))
    used = in_view & (lengths.lasted > waiting)
    onset, entered = lengths.onset[used], lengths.entered[used]
    new = onset >= np.datetime64(window.start)
    if not new.any():
        raise InputError(
            f"No spell that began from {window.start} to {window.end} outlasts the waiting period of "
            f"{waiting:g} days. Check waiting, which is in days."
        )
    history = dated_history(onset[new], 1, window, terms, setting.exposure, setting.valuation_date)
    history = _less_unripe(history, days_of(spells.frame["exit"]).max().item(), waiting)
    assert history.periods
    period = np.where(new, history.periods.places(months_of(onset)), NOT_COUNTED)
    policies = Policies(entered, np.full(len(onset), float(waiting)), np.full(len(onset), np.inf))
    unchanged = np.ones(len(history.periods))
    return Experience(
        losses=Losses.of(lengths.lasted[used], floor=policies.floor, censored=is_open[used]),
        policies=policies,
        period=period,
        history=history,
        indexing=Indexing("none", "Spells are in days, and the benefit is next year's.", None, unchanged),
        covers=(Cover(0.0, float(waiting), None, 1.0),),
        hidden=HiddenClaims.of(policies[new], period[new], history.periods, unchanged, next_floor=waiting),
        warnings=_warnings(int((~in_view).sum()), window, entered, waiting),
        unit=terms.benefit or 1.0,
        sickness=Sickness(
            benefit=float(terms.benefit or 1.0),
            waiting=float(waiting),
            spells=len(used),
            claims=int(used.sum()),
            entered_late=int(np.sum(entered > waiting)),
            still_open=int(is_open[used].sum()),
        ),
    )


def _less_unripe(history: History, last_seen: date, waiting: float) -> History:
    """A spell that began within the waiting period of the last day seen cannot be a claim yet."""
    periods, window = history.periods, history.window
    assert periods and window.start and window.end
    last_ripe = last_seen - timedelta(days=int(waiting) + 1)
    shares = []
    for month in periods.months:
        first, last = max(first_day(month), window.start), min(last_day(month), window.end)
        shares.append(((last_ripe - first).days + 1) / ((last - first).days + 1))
    return replace(history, periods=periods.weighted(np.clip(shares, 0.0, 1.0)))


def _warnings(outside: int, window: Window, entered: Array, waiting: float) -> tuple[str, ...]:
    warnings = []
    if outside:
        warnings.append(
            f"Left out for lying outside the window, {window.start} to {window.end}: "
            f"{counted(outside, 'spell')}."
        )
    if entered.min() > waiting + 1:
        warnings.append(
            f"No spell is seen before its day {entered.min():g}, but benefit starts after day {waiting:g}. "
            "The number of shorter spells is an extrapolation of the fitted law: check waiting."
        )
    return tuple(warnings)
