"""Statistics: tables in, fitted laws and their diagnostics out.

The names are loaded when first used, so that records and terms can be imported without pandas or statsmodels.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from calibrate.counts.summary import calibrate_counts
    from calibrate.line import CalibratedLine, calibrate_line
    from calibrate.rates import CalibratedRates, calibrate_rates
    from calibrate.severity import Losses, fit_severity
    from calibrate.tables import Claims, Series, Spells
    from calibrate.terms import CountTerms, LineTerms

__all__ = [
    "CalibratedLine",
    "CalibratedRates",
    "Claims",
    "CountTerms",
    "LineTerms",
    "Losses",
    "Series",
    "Spells",
    "calibrate_counts",
    "calibrate_line",
    "calibrate_rates",
    "fit_severity",
]
_MODULES = {
    "counts.summary": ("calibrate_counts",),
    "line": ("CalibratedLine", "calibrate_line"),
    "rates": ("CalibratedRates", "calibrate_rates"),
    "severity": ("Losses", "fit_severity"),
    "tables": ("Claims", "Series", "Spells"),
    "terms": ("CountTerms", "LineTerms"),
}


def __getattr__(name: str) -> object:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(importlib.import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
