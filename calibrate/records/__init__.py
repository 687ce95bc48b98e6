"""The stored results of calibration: plain frozen values that import no table library."""

from calibrate.records.counts import CountFit, CountPeriod, CountTests, RecentRate, Window
from calibrate.records.evidence import SIGNIFICANCE, Evidence
from calibrate.records.line import (
    Backtest,
    BacktestYear,
    Cover,
    Indexation,
    LineFit,
    Pricing,
    Sickness,
    Systemic,
    Treaty,
)
from calibrate.records.rates import Forecast, RateFit, RatePlots, RateTests, TimeSeries, YearlyRate

__all__ = [
    "SIGNIFICANCE",
    "Backtest",
    "BacktestYear",
    "CountFit",
    "CountPeriod",
    "CountTests",
    "Cover",
    "Evidence",
    "Forecast",
    "Indexation",
    "LineFit",
    "Pricing",
    "RateFit",
    "RatePlots",
    "RateTests",
    "RecentRate",
    "Sickness",
    "Systemic",
    "TimeSeries",
    "Treaty",
    "Window",
    "YearlyRate",
]
