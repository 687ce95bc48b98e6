import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import poisson

import ruin
from benchmarks.references import simulate
from ruin import Portfolio, minimum_capital, ruin_probability
from ruin.continuous import growth, refinement


def exponential_ruin(claim_rate, capital, horizon):
    """For claims of mean 1 and a premium of 1 (Asmussen and Albrecher, Ruin Probabilities, V.1.3)."""
    root = math.sqrt(claim_rate)

    def integrand(angle):
        spread = 1 + claim_rate - 2 * root * math.cos(angle)
        size = claim_rate * math.exp(capital * (root * math.cos(angle) - 1) - spread * horizon)
        phase = capital * root * math.sin(angle)
        return size * (math.cos(phase) - math.cos(phase + 2 * angle)) / spread

    ultimate = claim_rate * math.exp((claim_rate - 1) * capital) if claim_rate < 1 else 1
    return ultimate - quad(integrand, 0, math.pi, epsabs=1e-14, epsrel=1e-12, limit=200)[0] / math.pi


@pytest.mark.parametrize(("claim_rate", "horizon"), [(0.9, 0.1), (0.9, 100), (0.3, 8), (1.3, 40)])
def test_exponential_claims(claim_rate, horizon):
    capitals = [0, 1.7, 12]
    answers = ruin_probability(
        Portfolio(ruin.Exponential(1), claim_rate=claim_rate, premium=1), capitals, horizon=horizon
    )
    for capital, answer in zip(capitals, answers, strict=True):
        assert answer.lower <= exponential_ruin(claim_rate, capital, horizon) <= answer.upper
        assert answer.upper - answer.lower <= 2e-4 * answer.value


@pytest.mark.parametrize(
    ("book", "capital", "horizon", "truth"),
    [
        (Portfolio(ruin.Pareto(2, 600), claim_rate=20, premium=13_200), 26_400, 10, 0.1172803358),
        (Portfolio(ruin.Exponential(1), claim_rate=100_000, loading=0.002), 800, 1, 0.03110007531),
    ],
)
def test_values_from_double_inversion(book, capital, horizon, truth):
    assert ruin_probability(book, capital, horizon=horizon).value == pytest.approx(truth, rel=1e-5)


@pytest.mark.parametrize(
    ("law", "claim_rate", "premium", "capital", "force", "tax"),
    [
        (ruin.Lognormal(0, 1), 4, 7, 8, 0.1, 0),
        (ruin.Lognormal(0, 1), 4, 7, 8, 0, 0.5),
        (ruin.Pareto(2.5, 1).capped(4), 3, 2.2, 3, 0.12, 0.5),
        (ruin.Gamma(2.5, 1), 2, 6, 15, -0.2, 0.4),
        # The capital is above the level at which negative interest takes the whole premium.
        (ruin.Pareto(1.5, 1), 2, 5, 40, -0.3, 0.3),
        (ruin.Pareto(0.8, 1), 2, 30, 50, 0.05, 0.3),
        (ruin.Empirical([1, 2.3, 7.1]), 3, 0, 55, 0.03, 0.2),
        (ruin.Empirical([2]), 3, 6.5, 5, 0, 0),
    ],
)
def test_against_a_simulation_of_every_claim(law, claim_rate, premium, capital, force, tax):
    book = Portfolio(law, claim_rate=claim_rate, premium=premium)
    answer = ruin_probability(book, capital, horizon=5, interest=math.expm1(force), tax=tax)
    simulated = simulate(law, claim_rate, premium, capital, 5, force=force, tax=tax, paths=200_000).ruin_by(5)
    assert 0.1 < simulated.value < 0.7
    assert abs(answer.value - simulated.value) <= simulated.error
    assert answer.warning is None


def test_reinsurance_dearer_than_the_premium_drains_the_surplus():
    book = Portfolio(ruin.Exponential(1), claim_rate=4, loading=0, quota=0.5, reinsurer_loading=1.5)
    assert book.net_premium == pytest.approx(-1)
    simulated = simulate(book.retained, 4, -1, 16, 5, force=0.04).ruin_by(5)
    answer = ruin_probability(book, 16, horizon=5, interest=math.expm1(0.04))
    assert abs(answer.value - simulated.value) <= simulated.error


@pytest.mark.parametrize("claim_rate", [20, 1e6])
def test_a_long_taxed_horizon_meets_the_tax_identity(claim_rate):
    book, capitals = Portfolio(ruin.Lognormal(0, 1), claim_rate=claim_rate, loading=0.1), [0, 20, 150]
    long, ultimate = (
        ruin_probability(book, capitals, horizon=years, interest=0.03, tax=0.4) for years in (2000, None)
    )
    assert [answer.value for answer in long] == pytest.approx([answer.value for answer in ultimate], rel=1e-4)


@pytest.mark.parametrize("interest", [0.1, -0.05])
def test_the_far_form_of_the_scale_function_matches_a_mesh_that_resolves_it(monkeypatch, interest):
    book = Portfolio(ruin.Pareto(3, 1), claim_rate=50, loading=0.02)
    capitals, model = [40, 90], {"horizon": 3, "interest": interest, "tax": 0.5}
    answers = ruin_probability(book, capitals, **model)
    monkeypatch.setattr(refinement, "TAXED", refinement.TAXED._replace(cells=96, claims=128))
    monkeypatch.setattr(growth, "SLOW_CHANGE", 0)
    for answer, resolved in zip(answers, ruin_probability(book, capitals, **model), strict=True):
        assert answer.value == pytest.approx(resolved.value, rel=3e-4)


def test_claims_near_a_lattice_keep_an_honest_interval(monkeypatch):
    # The premium earns a claim 33 times in the horizon, more often than the first inversion can follow.
    monkeypatch.setattr(refinement, "MOST_WORK", 0)
    capitals = np.linspace(9, 10, 6)
    exact, general = (
        ruin_probability(Portfolio(law, claim_rate=3, premium=3.3), capitals, horizon=10)
        for law in (ruin.Empirical([1]), ruin.Lognormal(0, 1e-7))
    )
    assert "Seal" in exact[0].method
    for truth, answer in zip(exact, general, strict=True):
        assert answer.lower <= truth.value <= answer.upper
        assert "widened" in answer.warning


def test_a_sharp_front_out_of_reach_widens_the_capital_and_warns(monkeypatch):
    book = Portfolio(ruin.Exponential(1), claim_rate=1e6, loading=-0.1)
    monkeypatch.setattr(refinement, "MOST_WORK", 20_000)
    answer = minimum_capital(book, 0.05, horizon=1)
    # Nearly all ruin is at the very end, when the loss is normal.
    assert answer.lower < 100_000 + 1.645 * math.sqrt(2e6) < answer.upper
    assert "widened" in answer.warning


def test_minimum_capital_by_a_horizon():
    answer = minimum_capital(Portfolio(ruin.Exponential(1), claim_rate=0.9, premium=1), 0.005, horizon=50)
    assert exponential_ruin(0.9, answer.lower, 50) >= 0.005 >= exponential_ruin(0.9, answer.upper, 50)
    assert answer.upper - answer.lower < 1e-4 * answer.value


def test_horizons_that_add_no_ruin_stay_in_order():
    book = Portfolio(ruin.Lognormal(0, 1), claim_rate=1e5, loading=0.1)
    profiles = ruin.solve(ruin.Question(book, (0.0, 30.0, 90.0), (0.005,), (1.0, 5.0, None), tax=0.3))
    values = [
        [answer.value for answer in (*profile.probabilities, *profile.capitals)] for profile in profiles
    ]
    assert (np.diff(values, axis=0) >= 0).all()
    assert values[0] == pytest.approx(values[-1], rel=1e-3)


def ruin_by_counting(claim_rate, premium, capital, horizon):
    """For claims of size 1: follow the number of claims up to each time that the premium covers one more."""
    alive, now, ruined = np.ones(1), 0.0, 0.0
    for covered in range(int(capital), int(capital + premium * horizon) + 1):
        until = min((covered + 1 - capital) / premium, horizon)
        claims, counts = poisson(claim_rate * (until - now)), np.arange(covered + 1)
        ruined += alive @ claims.sf(covered - counts[: len(alive)])
        alive, now = np.convolve(alive, claims.pmf(counts))[: covered + 1], until
    return ruined


@pytest.mark.parametrize("capital", [0, 0.38, 5, 31.8])
def test_seals_formula_for_constant_claims(capital):
    answer = ruin_probability(
        Portfolio(ruin.Empirical([1]), claim_rate=0.65, premium=0.7), capital, horizon=13
    )
    assert answer.lower <= ruin_by_counting(0.65, 0.7, capital, 13) <= answer.upper
    assert answer.upper - answer.lower < 1e-10 * answer.value
