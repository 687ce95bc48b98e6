"""The families against scipy.stats, and compositions against their definitions."""

import math

import numpy as np
import pytest
from scipy import stats
from scipy.special import exp1

from ruin.errors import InputError
from ruin.laws import (
    Burr,
    Empirical,
    Exponential,
    Gamma,
    GeneralisedPareto,
    InverseGaussian,
    LogLogistic,
    Lognormal,
    MixedExponential,
    Mixture,
    Pareto,
    Splice,
    Weibull,
)

X = np.array([0.01, 0.7, 2.5, 4.9, 30.0])


@pytest.mark.parametrize(
    ("law", "reference"),
    [
        (Exponential(3), stats.expon(scale=3)),
        (Gamma(2.5, 3), stats.gamma(2.5, scale=3)),
        (Weibull(0.7, 3), stats.weibull_min(0.7, scale=3)),
        (Lognormal(1, 0.8), stats.lognorm(0.8, scale=math.e)),
        (Pareto(4.5, 3), stats.lomax(4.5, scale=3)),
        (Burr(2, 3, 4), stats.burr12(3, 2, scale=4)),
        (LogLogistic(5, 3), stats.fisk(5, scale=3)),
        (InverseGaussian(3, 2), stats.invgauss(1.5, scale=2)),
        (GeneralisedPareto(0.2, 3), stats.genpareto(0.2, scale=3)),
        (GeneralisedPareto(-0.4, 2), stats.genpareto(-0.4, scale=2)),
    ],
)
def test_family_matches_scipy(law, reference):
    assert law.survival(X) == pytest.approx(reference.sf(X), rel=1e-10)
    assert law.log_density(X) == pytest.approx(reference.logpdf(X), rel=1e-10)
    assert [law.moment(k) for k in (1, 2, 3)] == pytest.approx([reference.moment(k) for k in (1, 2, 3)])


def test_the_weight_of_a_mixed_exponential_belongs_to_the_first_mean():
    expected = 0.2 * np.exp(-X) + 0.8 * np.exp(-X / 7)
    assert MixedExponential(0.2, 1, 7).survival(X) == pytest.approx(expected)


@pytest.mark.parametrize(
    "law",
    [
        Gamma(0.5, 3),
        Pareto(0.8, 3),
        MixedExponential(0.2, 1, 7),
        GeneralisedPareto(-0.1, 4),
        Lognormal(0, 1).above(0.5).capped(20),
        Splice(Gamma(2, 1), Pareto(3, 5), 3, 0.2),
        Mixture([Exponential(1).capped(1.5), Weibull(2, 9)], [0.5, 0.5]),
    ],
)
def test_compositions_follow_their_definitions(law):
    assert law.above(2).survival(X) == pytest.approx(law.survival(np.maximum(X, 2)) / law.survival(2.0))
    assert law.excess_over(2).survival(X) == pytest.approx(law.survival(X + 2) / law.survival(2.0))
    assert law.capped(2.5).survival(X) == pytest.approx(law.survival(X) * (X < 2.5))
    assert law.scaled(0.3).survival(X) == pytest.approx(law.survival(X / 0.3))


def test_a_claim_at_the_threshold_counts_and_one_at_the_deductible_does_not():
    law = Empirical([1, 2, 2, 6])
    assert law.above(2).mean == pytest.approx(10 / 3)
    assert law.excess_over(2).mean == 4
    assert Exponential(1).capped(3).above(3) == Empirical([3])


def test_a_splice_joins_a_truncated_body_to_a_shifted_tail():
    law = Splice(Exponential(2), Pareto(3, 5), 3, 0.1)
    assert law.survival(1.0) == pytest.approx(1 - 0.9 * math.expm1(-0.5) / math.expm1(-1.5))
    assert law.survival(8.0) == pytest.approx(0.1 / 8)


def test_fits_at_the_edge_approach_their_limiting_laws():
    # With shape 0 the gamma density above 1 is exp(-x / 20) / x, whose integral is E1.
    assert Gamma(1e-9, 20).above(1).mean == pytest.approx(20 * math.exp(-0.05) / exp1(0.05), rel=1e-7)
    assert Pareto(1e8, 3e8).moment(3) == pytest.approx(Exponential(3).moment(3), rel=1e-6)
    assert Burr(1e12, 0.5, 2e24).stop_loss(X) == pytest.approx(Weibull(0.5, 2).stop_loss(X), rel=1e-9)
    # mu = -3 sigma² leaves S̄(x) = x^-3, though the threshold's own survival is exp(-45,000).
    assert Lognormal(-30_000, 100).above(1).mean == pytest.approx(1.5, rel=1e-4)


def test_a_capped_law_has_moments_though_the_whole_law_has_none():
    law = Pareto(1, 10).capped(990)
    assert law.mean == pytest.approx(10 * math.log(100))
    assert law.moment(2) == pytest.approx(20 * (990 - 10 * math.log(100)))
    assert (law.tail_index, law.mgf_limit) == (math.inf, math.inf)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Pareto(0, 1), "shape must be a positive number, not 0"),
        (lambda: Lognormal(math.nan, 1), "mu must be a finite number"),
        (lambda: MixedExponential(1.5, 1, 2), "weight must be from 0 to 1"),
        (lambda: Mixture([Exponential(1), Exponential(2)], [0.5, 0.6]), "add up to 1"),
        (lambda: Empirical([]), "at least one positive value"),
        (lambda: Empirical([1, -2]), "not -2"),
        (lambda: Splice(Empirical([5]), Exponential(1), 2, 0.1), "no claims up to its threshold"),
        (lambda: Exponential(1).capped(2).excess_over(2), "No claim exceeds the deductible 2"),
        (lambda: Empirical([1]).above(2), "No claim reaches the threshold 2"),
        (lambda: Exponential(1).capped(math.nan), "limit must be a positive number"),
    ],
)
def test_impossible_laws_are_refused(build, message):
    with pytest.raises(InputError, match=message):
        build()
