"""Ruin theory: claim laws, surplus models, ruin probabilities and minimum initial capital.

>>> book = Portfolio(Pareto(shape=2, scale=600), claim_rate=20, loading=0.1)
>>> round(ruin_probability(book, capital=25_000).value, 6)
0.338896
"""

from ruin.adjustment import adjustment_coefficient
from ruin.counts import Fixed, NegativeBinomial, Poisson
from ruin.engine import minimum_capital, ruin_probability, solve
from ruin.errors import InputError
from ruin.estimate import Capital, Estimate, Profile
from ruin.interest import AR1, real_rate
from ruin.laws import (
    Burr,
    Empirical,
    Exponential,
    Gamma,
    GeneralisedPareto,
    InverseGaussian,
    Law,
    LogLogistic,
    Lognormal,
    MixedExponential,
    Mixture,
    Pareto,
    Splice,
    Weibull,
)
from ruin.portfolio import Line, Portfolio
from ruin.question import Question
from ruin.seasons import RatePattern

__all__ = [
    "AR1",
    "Burr",
    "Capital",
    "Empirical",
    "Estimate",
    "Exponential",
    "Fixed",
    "Gamma",
    "GeneralisedPareto",
    "InputError",
    "InverseGaussian",
    "Law",
    "Line",
    "LogLogistic",
    "Lognormal",
    "MixedExponential",
    "Mixture",
    "NegativeBinomial",
    "Pareto",
    "Poisson",
    "Portfolio",
    "Profile",
    "Question",
    "RatePattern",
    "Splice",
    "Weibull",
    "adjustment_coefficient",
    "minimum_capital",
    "real_rate",
    "ruin_probability",
    "solve",
]
