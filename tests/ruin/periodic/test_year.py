"""The law of a year's claims against exact series and other methods."""

import math

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad

from ruin import Line, Portfolio
from ruin.counts import Fixed, NegativeBinomial, Poisson
from ruin.errors import InputError
from ruin.laws import Empirical, Exponential, Gamma, Pareto
from ruin.periodic import annual_distribution, annual_quantiles, tail_value_at_risk, value_at_risk


def book(law, rate, **terms):
    return Portfolio(law, claim_rate=rate, premium=1, **terms)


def gamma_series(numbers, shape, scale, x):
    """P(S > x) = Σ P(N = n) P(Gamma(n shape) > x)."""
    n = np.arange(max(numbers.ppf(1e-15), 1), numbers.isf(1e-15) + 1)
    return float(numbers.pmf(n) @ stats.gamma.sf(x, n * shape, scale=scale))


@pytest.mark.parametrize(
    ("rate", "counts", "numbers"),
    [
        (0.01, Poisson(), stats.poisson(0.01)),
        (3, Poisson(), stats.poisson(3)),
        (800, Poisson(), stats.poisson(800)),
        (1e7, Poisson(), stats.poisson(1e7)),
        (5, NegativeBinomial(0.4), stats.nbinom(0.4, 0.4 / 5.4)),
        (2e4, NegativeBinomial(50), stats.nbinom(50, 50 / 20_050)),
        (2, Fixed(), stats.randint(2, 3)),
        (1e6, Fixed(), stats.randint(10**6, 10**6 + 1)),
    ],
)
@pytest.mark.parametrize(("shape", "scale"), [(0.2, 1e-5), (30, 1e9)])
def test_value_at_risk_of_gamma_claims(rate, counts, numbers, shape, scale):
    for tail in (0.005, 1e-7):
        amount = value_at_risk(book(Gamma(shape, scale), rate, counts=counts), 1 - tail)
        assert gamma_series(numbers, shape, scale, amount.lower) >= tail
        assert gamma_series(numbers, shape, scale, amount.upper) <= tail
        assert gamma_series(numbers, shape, scale, amount.value) == pytest.approx(tail, rel=3e-3)


def test_tail_value_at_risk_of_a_gamma_total():
    cut = stats.gamma.isf(0.01, 40)
    tail = tail_value_at_risk(book(Exponential(1), 40, counts=Fixed()), 0.99)
    assert tail.lower <= 40 * stats.gamma.sf(cut, 41) / 0.01 <= tail.upper <= tail.lower * 1.0001


@pytest.mark.parametrize("shape", [1.01, 2.5])
def test_tail_value_at_risk_reaches_to_the_end_of_a_heavy_tail(shape):
    cut = 0.01 ** (-1 / shape) - 1
    tail = tail_value_at_risk(book(Pareto(shape, 1), 1, counts=Fixed()), 0.99)
    assert tail.lower <= cut + (1 + cut) / (shape - 1) <= tail.upper <= tail.lower * 1.001


def test_an_infinite_mean_approaches_levys_stable_law():
    # With S̄(x) ~ x^-1/2, the total of n claims tends to Lévy's law of scale π n² / 2.
    levels, heavy = [0.1, 0.5, 0.995], book(Pareto(0.5, 1), 1e6)
    expected = stats.levy.ppf(levels, scale=math.pi * 1e12 / 2)
    assert annual_quantiles(heavy, levels) == pytest.approx(expected, rel=2e-4)
    assert tail_value_at_risk(heavy, 0.9).value == math.inf


def test_claims_on_a_lattice_match_panjers_recursion():
    claims, masses = {2: 0.5, 3: 0.3, 7: 0.2}, [math.exp(-4)]
    for total in range(1, 60):
        masses.append(4 / total * sum(x * p * masses[total - x] for x, p in claims.items() if x <= total))
    lattice = book(Empirical(claims, claims.values()), 4)
    assert annual_distribution(lattice, range(60)) == pytest.approx(np.cumsum(masses), abs=1e-12)
    assert value_at_risk(lattice, 0.99).value == pytest.approx(np.searchsorted(np.cumsum(masses), 0.99))


def test_multiples_of_the_retention_keep_their_probability():
    at = np.array([2.0, 4.0, 6.0])
    capped = book(Exponential(5), 1.5, retention=2)
    jumps = annual_distribution(capped, at) - annual_distribution(capped, at - 1e-9)
    assert jumps == pytest.approx(stats.poisson.pmf([1, 2, 3], 1.5) * np.exp(-at / 5), rel=1e-6)


@pytest.mark.parametrize(("rate", "cv"), [(0.5, 0.4), (50, 0.02), (2000, 0.2)])
def test_the_systemic_factor_multiplies_the_total(rate, cv):
    amount = value_at_risk(book(Exponential(1), rate, systemic_cv=cv), 0.995)
    factor, numbers = stats.gamma(cv**-2, scale=cv**2), stats.poisson(rate)
    ends = factor.ppf(1e-10), factor.isf(1e-12)
    tail = quad(lambda z: factor.pdf(z) * gamma_series(numbers, 1, 1, amount.value / z), *ends, epsrel=1e-6)[
        0
    ]
    assert tail == pytest.approx(0.005, rel=2e-4)


@pytest.mark.parametrize("rates", [(0.3, 2), (40, 1e5)])
def test_independent_poisson_lines_are_one_line_of_mixed_claims(rates):
    lines = Portfolio.of([Line(Pareto(1.5, 300), rates[0], 1), Line(Gamma(2, 1).capped(3), rates[1], 1)])
    levels = [0.2, 0.9, 0.995, 1 - 1e-7]
    merged = annual_quantiles(book(lines.retained, lines.claim_rate), levels)
    assert annual_quantiles(lines, levels) == pytest.approx(merged, rel=3e-4)


def test_quantiles_of_fully_dependent_lines_add():
    lines = [Line(Exponential(2), 5, 1, Fixed()), Line(Pareto(2, 3), 1, 1, Fixed())]
    levels = np.array([0.1, 0.6, 0.999])
    expected = stats.gamma.ppf(levels, 5, scale=2) + stats.lomax.ppf(levels, 2, scale=3)
    assert annual_quantiles(Portfolio.of(lines, "full"), levels) == pytest.approx(expected, rel=1e-4)


def test_a_level_in_percent_is_refused():
    with pytest.raises(InputError, match=r"write 0\.995"):
        value_at_risk(book(Exponential(1), 3), 99.5)
