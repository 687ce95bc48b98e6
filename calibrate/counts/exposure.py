"""How much business each period had, and how much of its claims has been reported."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np

from calibrate.counts.periods import Periods
from calibrate.months import MONTHS_IN, YEAR, month_of, period_label
from calibrate.series import PeriodSeries
from calibrate.tables import Series
from calibrate.terms import CountTerms
from calibrate.wording import amount
from ruin.arrays import Array
from ruin.errors import InputError

# The size of the book (policies, sums insured, payroll): a dated series, or a figure for each year.
Exposure = Series | Mapping[int, float]
# A part year with less than this share of its neighbour's exposure may hold only the part earned.
_SUSPECT_SHARE = 0.8


@dataclass(frozen=True)
class Volume:
    """Each period's exposure as a `share` of `next_year`'s."""

    share: Array
    next_year: float
    warnings: tuple[str, ...]


def volume(periods: Periods, exposure: Exposure, terms: CountTerms, valuation_date: date) -> Volume:
    series = _as_series(exposure)
    levels = series.averaged(max(series.step, periods.step)).at(periods.months)
    _require_cover(levels, periods)
    warnings = _part_year_warnings(series, periods)
    next_year = terms.next_exposure
    if next_year is None:
        coming = series.at(month_of(valuation_date) + 1 + np.arange(YEAR))
        if np.isnan(coming).any():
            place = int(np.searchsorted(series.months, month_of(valuation_date) + YEAR, side="right")) - 1
            next_year = float(series.values[max(place, 0)])
            warnings.append(
                f"The exposure does not cover the year after {valuation_date}, so that year's is taken to be "
                f"the latest, {amount(next_year)}. Set next_exposure to change it."
            )
        else:
            next_year = float(coming.mean())
    if next_year <= 0:
        raise InputError("Next year's exposure is not positive, so there are no claims. Set next_exposure.")
    return Volume(levels / next_year, next_year, tuple(warnings))


def reported_shares(periods: Periods, terms: CountTerms) -> Array:
    """One over each period's development factor, counting back from the window's end."""
    length = MONTHS_IN[terms.development_period]
    if terms.development and length < periods.step:
        raise InputError(
            f"The development factors are by {terms.development_period}, but the claims' dates are coarser. "
            "Give factors for longer periods, and set development_period."
        )
    age = (periods.months[-1] - periods.months) // length
    factors = np.array([*terms.development, 1.0])
    return np.asarray(1 / factors[np.minimum(age, len(terms.development))])


def _as_series(exposure: Exposure) -> PeriodSeries:
    if isinstance(exposure, Series):
        return PeriodSeries.of(exposure)
    if not exposure:
        raise InputError("The exposure is empty. Give a figure for each year.")
    years, sizes = zip(*sorted(exposure.items()), strict=True)
    return PeriodSeries(np.array(years) * YEAR, np.array(sizes, float), YEAR)


def _require_cover(levels: Array, periods: Periods) -> None:
    faults = {
        "is missing. Add it, or narrow the window": ~np.isfinite(levels),
        "is negative. Correct it": levels < 0,
        "is zero, but there are claims in it. Correct it": (levels == 0) & (periods.claims > 0),
    }
    for fault, found in faults.items():
        if found.any():
            label = period_label(periods.months[found.argmax()], periods.step)
            raise InputError(f"The exposure for {label} {fault}.")


def _part_year_warnings(series: PeriodSeries, periods: Periods) -> list[str]:
    years = periods.grouped(YEAR)
    if series.step != YEAR or len(years) < 2:
        return []
    levels = series.at(years.months)
    return [
        f"The window holds only part of {years.months[end] // YEAR}, whose exposure is much lower than its "
        "neighbour's. Exposure is read as the whole year's and shared out: if that figure is only the part "
        "earned, scale it up to a year."
        for end, neighbour in ((0, 1), (-1, -2))
        if years.years[end] < _SUSPECT_SHARE and levels[end] < _SUSPECT_SHARE * levels[neighbour]
    ]
