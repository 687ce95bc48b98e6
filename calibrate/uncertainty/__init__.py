"""Parameter uncertainty: the interval of the MIC, and the predictive capital, by resampling."""

from calibrate.uncertainty.records import Uncertainty
from calibrate.uncertainty.resampling import RESAMPLES, Resample, resample_batch
from calibrate.uncertainty.summary import summarise

__all__ = ["RESAMPLES", "Resample", "Uncertainty", "resample_batch", "summarise"]
