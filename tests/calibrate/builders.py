"""Small tables for the tests of calibration."""

import numpy as np
import pandas as pd

from calibrate.tables import Claims, Series

PERIODS = {"daily": "D", "monthly": "MS", "quarterly": "QS", "yearly": "YS"}


def series(values, start="2000-01-01", frequency="monthly", kind="rate"):
    """A value for each period from `start`. NaN leaves a gap."""
    dates = pd.date_range(start, periods=len(values), freq=PERIODS[frequency])
    return Series(pd.DataFrame({"date": dates, "value": np.array(values, float)}).dropna(), frequency, kind)


def dates(counts, start="2010-01-01", frequency="monthly"):
    """The first day of each period, as often as its count."""
    return pd.date_range(start, periods=len(counts), freq=PERIODS[frequency]).repeat(counts)


def tally(counts, start="2010-01-01", frequency="monthly"):
    """Claims of 1, so many in each period."""
    precision = {"monthly": "day", "quarterly": "quarter", "yearly": "year"}[frequency]
    return listing(1.0, dates(counts, start, frequency), precision)


def listing(amount, date=None, precision="day", **columns):
    if date is None:
        return Claims(pd.DataFrame({"amount": amount, **columns}))
    return Claims(pd.DataFrame({"amount": amount, "date": pd.to_datetime(date), **columns}), precision)


def ar1_path(rng, length, mean=0.04, phi=0.8, sigma=0.005):
    path = [mean]
    for shock in rng.normal(0, sigma, length - 1):
        path.append(mean + phi * (path[-1] - mean) + shock)
    return np.array(path)


def mentions(warnings, text):
    return any(text in warning for warning in warnings)
