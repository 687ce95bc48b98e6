"""A dated series on a grid of months, quarters or years."""

from dataclasses import dataclass
from datetime import date
from typing import Self

import numpy as np

from calibrate.months import YEAR, Months, days_of, last_day, month_of, months_of, period_label
from calibrate.tables import Series
from ruin.arrays import Array
from ruin.errors import InputError

_STEPS = {"quarterly": 3, "yearly": YEAR}


@dataclass(frozen=True)
class PeriodSeries:
    """A value for each period of `step` months, given by its first month. Periods may be missing."""

    months: Months
    values: Array
    step: int

    @classmethod
    def of(cls, series: Series, until: date | None = None) -> Self:
        """`series` up to and including `until`, averaged by month if it is finer, or a list of changes."""
        days, values = days_of(series.frame["date"]), series.frame["value"].to_numpy(dtype=float)
        order = np.argsort(days, kind="stable")
        days, values = days[order], values[order]
        if series.frequency == "irregular" and len(days):
            every_day = np.arange(days[0], np.datetime64(last_day(month_of(days[-1].item()))) + 1)
            days, values = every_day, values[np.searchsorted(days, every_day, side="right") - 1]
        if until is not None:
            known = days <= np.datetime64(until)
            days, values = days[known], values[known]
        return cls(months_of(days), values, 1).averaged(_STEPS.get(series.frequency, 1))

    def averaged(self, step: int) -> Self:
        """The mean of each period of `step` months."""
        months, first, period = np.unique(self.months // step * step, return_index=True, return_inverse=True)
        # Averaging differences keeps a rate that does not move exactly constant.
        base = self.values[first]
        shift = np.bincount(period, self.values - base[period]) / np.bincount(period)
        return type(self)(months, base + shift, step)

    def at(self, months: Months) -> Array:
        """The value of the period that holds each month, NaN where there is none."""
        if not len(self.months):
            return np.full(len(months), np.nan)
        wanted = months // self.step * self.step
        place = np.searchsorted(self.months, wanted).clip(max=len(self.months) - 1)
        return np.where(self.months[place] == wanted, self.values[place], np.nan)

    def known(self) -> Self:
        keep = ~np.isnan(self.values)
        return type(self)(self.months[keep], self.values[keep], self.step)

    @property
    def last_month(self) -> int:
        """The last month of the last period."""
        return int(self.months[-1]) + self.step - 1

    @property
    def missing(self) -> int:
        """How many periods between the first and the last have no value."""
        return int(self.months[-1] - self.months[0]) // self.step + 1 - len(self.months)

    def label(self, place: int) -> str:
        return period_label(self.months[place], self.step)


def checked_series(series: Series, until: date | None, what: str) -> PeriodSeries:
    """Rates or prices by period, refused if there are none or one is impossible."""
    periods = PeriodSeries.of(series, until)
    if not len(periods.months):
        raise InputError(
            f"The {what} series has no value up to the valuation date, {until}. "
            f"Give a series that reaches back to it, or the {what} as a number."
        )
    lowest = int(periods.values.argmin())
    if series.kind == "index" and periods.values[lowest] <= 0:
        raise InputError(
            f"The price index is {periods.values[lowest]:g} in {periods.label(lowest)}, but must be positive."
        )
    if periods.values[lowest] <= -1:
        raise InputError(
            f"The {what} is {periods.values[lowest]:.0%} in {periods.label(lowest)}, but must be above "
            "-100%. Check the series' unit."
        )
    return periods
