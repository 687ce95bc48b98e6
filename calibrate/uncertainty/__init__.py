"""Parameter uncertainty: the interval of the MIC, and the predictive capital, by resampling."""

from calibrate.uncertainty.records import Uncertainty

__all__ = ["Uncertainty"]
