"""Claim sizes: laws fitted under truncation and censoring, tested, and chosen for capital."""

from calibrate.severity.losses import Losses
from calibrate.severity.records import LawFit, SeverityFit

__all__ = ["LawFit", "Losses", "SeverityFit"]
