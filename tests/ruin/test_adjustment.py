import math

import pytest

from ruin import (
    Empirical,
    Exponential,
    Fixed,
    Gamma,
    InverseGaussian,
    Line,
    Lognormal,
    NegativeBinomial,
    Portfolio,
    adjustment_coefficient,
)


@pytest.mark.parametrize("mean", [1e-5, 1.0, 1e9])
@pytest.mark.parametrize("loading", [1e-6, 0.1, 1e4])
def test_exponential_claims_have_the_closed_form(mean, loading):
    book = Portfolio(Exponential(mean), claim_rate=20, loading=loading)
    assert adjustment_coefficient(book) * mean == pytest.approx(loading / (1 + loading), rel=1e-8)


def test_gamma_claims():
    book = Portfolio(Gamma(5, 1), claim_rate=1, loading=0.1)
    assert adjustment_coefficient(book) == pytest.approx(0.03095150912, rel=1e-9)


def test_erlang_waits_solve_their_quadratic():
    # (1 - R)(1 + 0.55 R)² = 1 leaves 0.3025 R² + 0.7975 R - 0.1 = 0.
    book = Portfolio(Exponential(1), waits=Gamma(2, 0.5), loading=0.1)
    assert adjustment_coefficient(book) == pytest.approx((math.sqrt(0.7975**2 + 0.121) - 0.7975) / 0.605)


def test_each_count_law_has_its_own_equation():
    fixed, spread = (
        adjustment_coefficient(Portfolio(Exponential(1), claim_rate=3, loading=0.2, counts=counts))
        for counts in (Fixed(), NegativeBinomial(2))
    )
    assert math.exp(-1.2 * fixed) == pytest.approx(1 - fixed)
    assert (1 - 1.5 * spread / (1 - spread)) ** -2 == pytest.approx(math.exp(3.6 * spread))
    assert 0 < spread < 0.2 / 1.2 < fixed


def test_two_equal_lines_are_one():
    line = Line(Exponential(1), claim_rate=1, premium=1.25)
    assert adjustment_coefficient(Portfolio.of([line, line])) == pytest.approx(0.2)


def test_a_retention_gives_heavy_claims_a_coefficient():
    book = Portfolio(Lognormal(0, 2), claim_rate=1, loading=0.1, retention=10)
    root = adjustment_coefficient(book)
    assert book.retained.mgf(root) - 1 == pytest.approx(book.net_premium * root)


@pytest.mark.parametrize(
    "book",
    [
        Portfolio(Lognormal(0, 1), claim_rate=1, loading=0.1),
        Portfolio(Exponential(1), claim_rate=1, loading=0),
        Portfolio(Exponential(1), claim_rate=1, loading=0.1, systemic_cv=0.1),
        Portfolio(InverseGaussian(1, 1), claim_rate=1, loading=10),
        Portfolio(Empirical([1.0]), claim_rate=1, loading=0.1, counts=Fixed()),
    ],
    ids=["heavy tail", "no loading", "systemic", "finite at its limit", "never a loss"],
)
def test_there_may_be_none(book):
    assert adjustment_coefficient(book) is None
