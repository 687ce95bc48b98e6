"""The real rate that a surplus earns, as an AR(1)."""

from calibrate.rates.calibrated import CalibratedRates, calibrate_rates

__all__ = ["CalibratedRates", "calibrate_rates"]
