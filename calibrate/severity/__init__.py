"""Claim sizes: laws fitted under truncation and censoring, tested, and chosen for capital."""

from calibrate.severity.families import FAMILY_NAMES
from calibrate.severity.fitting import fit_severity
from calibrate.severity.losses import Losses
from calibrate.severity.records import LawFit, SeverityFit
from calibrate.severity.sampler import LawSampler

__all__ = ["FAMILY_NAMES", "LawFit", "LawSampler", "Losses", "SeverityFit", "fit_severity"]
