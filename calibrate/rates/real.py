"""Real rates: (1 + nominal) / (1 + inflation) - 1, with inflation over the twelve months before."""

from datetime import date

import numpy as np

from calibrate.months import YEAR
from calibrate.series import PeriodSeries, checked_series
from calibrate.tables import Series
from ruin.errors import InputError


def inflation_rates(inflation: Series, until: date | None) -> PeriodSeries:
    series = checked_series(inflation, until, "inflation")
    if inflation.kind != "index":
        return series
    changes = PeriodSeries(series.months, series.values / series.at(series.months - YEAR) - 1, series.step)
    if np.isnan(changes.values).all():
        raise InputError(
            f"The price index ({series.label(0)} to {series.label(-1)}) has no two values twelve months "
            "apart, so it gives no inflation. Give a longer index, or the inflation as a number."
        )
    return changes.known()


def real_rates(nominal: PeriodSeries, inflation: PeriodSeries | float) -> PeriodSeries:
    """The real rate in the periods of `nominal` that `inflation` covers.

    Finer inflation is averaged over each period. Coarser inflation covers every period inside it.
    """
    if not isinstance(inflation, PeriodSeries):
        return PeriodSeries(nominal.months, (nominal.values - inflation) / (1 + inflation), nominal.step)
    matched = inflation.averaged(max(inflation.step, nominal.step)).at(nominal.months)
    if np.isnan(matched).all():
        raise InputError(
            f"The interest rates ({nominal.label(0)} to {nominal.label(-1)}) and the inflation "
            f"({inflation.label(0)} to {inflation.label(-1)}) have no period in common. "
            "Give series that overlap, or the inflation as a number."
        )
    return PeriodSeries(nominal.months, (nominal.values - matched) / (1 + matched), nominal.step).known()
