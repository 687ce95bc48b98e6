"""The families that can be fitted. A new one is a file here and a line in the table."""

from collections.abc import Sequence

from calibrate.severity.families.base import Family
from calibrate.severity.families.burr import BurrFamily
from calibrate.severity.families.exponential import ExponentialFamily
from calibrate.severity.families.gamma import GammaFamily
from calibrate.severity.families.inverse_gaussian import InverseGaussianFamily
from calibrate.severity.families.log_logistic import LogLogisticFamily
from calibrate.severity.families.lognormal import LognormalFamily
from calibrate.severity.families.mixed_exponential import MixedExponentialFamily
from calibrate.severity.families.pareto import ParetoFamily
from calibrate.severity.families.weibull import WeibullFamily
from ruin.spec import choose

_TABLE: tuple[type[Family], ...] = (
    ExponentialFamily,
    GammaFamily,
    WeibullFamily,
    LognormalFamily,
    ParetoFamily,
    BurrFamily,
    MixedExponentialFamily,
    LogLogisticFamily,
    InverseGaussianFamily,
)

PARAMETRIC = {family.name: family for family in _TABLE}
SPLICE = "splice"
FAMILY_NAMES = (*PARAMETRIC, SPLICE)


def known_families(names: Sequence[str] | None) -> tuple[str, ...]:
    """The families asked for, each once, or all of them. An unknown name is refused."""
    asked = [names] if isinstance(names, str) else names or FAMILY_NAMES
    return tuple(dict.fromkeys(choose(name, FAMILY_NAMES, "family") for name in asked))
