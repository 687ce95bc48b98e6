"""The table of parametric families, by the name that a spec uses."""

from ruin.laws.base import Law
from ruin.laws.burr import Burr
from ruin.laws.exponential import Exponential
from ruin.laws.gamma import Gamma
from ruin.laws.generalised_pareto import GeneralisedPareto
from ruin.laws.inverse_gaussian import InverseGaussian
from ruin.laws.log_logistic import LogLogistic
from ruin.laws.lognormal import Lognormal
from ruin.laws.mixed_exponential import MixedExponential
from ruin.laws.pareto import Pareto
from ruin.laws.weibull import Weibull

FAMILIES: dict[str, type[Law]] = {
    "exponential": Exponential,
    "gamma": Gamma,
    "weibull": Weibull,
    "lognormal": Lognormal,
    "pareto": Pareto,
    "burr": Burr,
    "mixed-exponential": MixedExponential,
    "log-logistic": LogLogistic,
    "inverse-gaussian": InverseGaussian,
    "generalised-pareto": GeneralisedPareto,
}
