"""Claims tallied by month, quarter or year. A period without a claim counts as zero."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Self

import numpy as np
from numpy.typing import NDArray

from calibrate.months import YEAR, Months, first_day, last_day, month_of, months_through, months_until
from ruin.arrays import Array

_DIGITS = 13


@dataclass(frozen=True)
class Periods:
    """Periods of `step` months, each given by its first month, with the `years` of it inside the window.

    `weight` is what a period is worth in years of next year's business: the claims expected in it are the
    claim rate times its weight. It starts as `years`, and takes on exposure, development and thresholds.
    """

    months: Months
    step: int
    years: Array
    weight: Array
    claims: Array

    @classmethod
    def tally(cls, claim_months: Months, step: int, start: date, end: date) -> Self:
        """`claim_months` must all lie in the window from `start` to `end`."""
        months = np.arange(month_of(start) // step * step, month_of(end) + 1, step)
        claims = np.bincount((claim_months - months[0]) // step, minlength=len(months)).astype(float)
        years = _lengths(months, step, start, end)
        return cls(months, step, years, years, claims)

    def __len__(self) -> int:
        return len(self.months)

    def __getitem__(self, rows: slice | NDArray[np.bool_]) -> Self:
        return type(self)(
            self.months[rows], self.step, self.years[rows], self.weight[rows], self.claims[rows]
        )

    @property
    def per_year(self) -> int:
        return YEAR // self.step

    @property
    def times(self) -> Array:
        """The start of each period, in years from the first."""
        return np.asarray((self.months - self.months[0]) / YEAR)

    @property
    def rate(self) -> float:
        # Adding up months leaves rounding error, which would print 197 claims a year as 197.00000000000006.
        return float(self.claims.sum()) / float(f"{self.weight.sum():.{_DIGITS}g}")

    def weighted(self, factors: Array) -> Self:
        return replace(self, weight=self.weight * factors)

    def places(self, months: Months) -> NDArray[np.intp]:
        """The period that holds each month."""
        return np.asarray((months - self.months[0]) // self.step, dtype=np.intp)

    def groups(self, step: int) -> Months:
        """For each period, the place of the calendar period of `step` months that holds it."""
        return np.unique(self.months // step, return_inverse=True)[1]

    def grouped(self, step: int) -> Self:
        """Summed into calendar periods of `step` months."""
        groups = self.groups(step)
        years, weight, claims = (
            np.bincount(groups, column).astype(float) for column in (self.years, self.weight, self.claims)
        )
        return type(self)(np.unique(self.months // step) * step, step, years, weight, claims)


def _lengths(months: Months, step: int, start: date, end: date) -> Array:
    """Twelve months make a year, which its periods share by their days: a short February is no season."""
    in_months = np.diff(np.clip([*months, months[-1] + step], months_until(start), months_through(end)))
    days = np.array(
        [(min(last_day(month + step - 1), end) - max(first_day(month), start)).days + 1 for month in months]
    )
    year = months // YEAR - months[0] // YEAR
    return np.asarray(days * (np.bincount(year, in_months) / np.bincount(year, days))[year] / YEAR)
