"""A line's claims by period, with all that is known of each period before any law is fitted."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from calibrate.counts.exposure import Exposure, reported_shares, volume
from calibrate.counts.periods import Periods
from calibrate.counts.window import Days, dated_window, inside, undated_window
from calibrate.months import MONTHS_IN, YEAR, days_of, month_of, months_of
from calibrate.records import Window
from calibrate.tables import Claims
from calibrate.terms import CountTerms
from calibrate.wording import amount, counted
from ruin.errors import InputError


@dataclass(frozen=True)
class History:
    """`periods` are weighted by exposure and development. Claims without dates have none."""

    window: Window
    claims: int
    periods: Periods | None
    next_exposure: float | None = None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Selection:
    """The `claims` inside the `window`, and a warning about any others."""

    claims: Claims
    window: Window
    warnings: tuple[str, ...] = ()


def claim_window(claims: Claims, terms: CountTerms) -> Window:
    if claims.frame.empty:
        raise InputError("There are no claims with a positive amount.")
    if "date" not in claims.frame:
        return undated_window(terms)
    days = days_of(claims.frame["date"])
    if np.isnat(days).any():
        raise InputError(
            f"{counted(int(np.isnat(days).sum()), 'claim')} have no date, while others have one."
        )
    return dated_window(days.min().item(), days.max().item(), claims.precision or "day", terms)


def select(claims: Claims, terms: CountTerms) -> Selection:
    window, frame = claim_window(claims, terms), claims.frame
    if "date" not in frame:
        return Selection(claims, window)
    warnings = []
    if (terms.start or window.start, terms.end or window.end) != (window.start, window.end):
        warnings.append(
            f"The claims are dated by {claims.precision}, so the window is widened to whole "
            f"{claims.precision}s: {window.start} to {window.end}."
        )
    kept = inside(days_of(frame["date"]), window)
    if not kept.any():
        raise InputError(f"No claim falls in the window, {window.start} to {window.end}. Change its ends.")
    if not kept.all():
        warnings.append(
            f"Left out for lying outside the window, {window.start} to {window.end}: "
            f"{counted(int((~kept).sum()), 'claim')}, worth {amount(frame['amount'][~kept].sum())}."
        )
    return Selection(Claims(frame[kept], claims.precision), window, tuple(warnings))


def claim_history(
    selection: Selection, terms: CountTerms, exposure: Exposure | None, valuation_date: date | None
) -> History:
    claims, window = selection.claims, selection.window
    if "date" in claims.frame:
        step = MONTHS_IN[claims.precision or "day"]
        return dated_history(days_of(claims.frame["date"]), step, window, terms, exposure, valuation_date)
    needing_dates = {
        "exposure": exposure is not None or terms.next_exposure is not None,
        "development": bool(terms.development),
        'claim_rate = "recent"': terms.claim_rate == "recent",
    }
    for setting, given in needing_dates.items():
        if given:
            raise InputError(f"{setting} needs dated claims. Name the date column, or remove the setting.")
    return History(window, len(claims.frame), None)


def dated_history(
    days: Days,
    step: int,
    window: Window,
    terms: CountTerms,
    exposure: Exposure | None,
    valuation_date: date | None,
) -> History:
    assert window.start and window.end
    periods = Periods.tally(months_of(days), step, window.start, window.end)
    periods = periods.weighted(reported_shares(periods, terms))
    warnings = _staleness(window.end, valuation_date)
    if exposure is None:
        if terms.next_exposure is not None:
            raise InputError("next_exposure is compared with past exposure. Give exposure too, or remove it.")
        return History(window, len(days), periods, warnings=warnings)
    business = volume(periods, exposure, terms, valuation_date or window.end)
    periods = periods.weighted(business.share)
    return History(window, len(days), periods, business.next_year, (*warnings, *business.warnings))


def _staleness(end: date, valuation_date: date | None) -> tuple[str, ...]:
    if valuation_date is None or month_of(valuation_date) - month_of(end) <= YEAR:
        return ()
    return (
        f"The window ends on {end}, more than a year before the valuation date, {valuation_date}. The time "
        "between is not counted: if it passed without a claim, set the window's end with `to`.",
    )
