"""What must hold for any model, on seeded random ones."""

from dataclasses import replace

import numpy as np
import pytest

from ruin import AR1, Portfolio, Question, solve
from ruin.counts import NegativeBinomial, Poisson
from ruin.laws import Gamma, Lognormal, Pareto, Weibull


@pytest.fixture(params=range(8))
def question(request):
    rng = np.random.default_rng(request.param)
    shape, rate = rng.uniform(0.4, 2), 10 ** rng.uniform(0, 4)
    law = [Gamma(shape, 1), Lognormal(0, shape), Pareto(1 + shape, 1), Weibull(shape, 1)][request.param % 4]
    counts = NegativeBinomial(rng.uniform(5, 50)) if rng.random() < 0.4 else Poisson()
    book = Portfolio(law, claim_rate=rate, loading=0.3 / rate**0.5, counts=counts)
    interest = [0.0, -0.02, AR1(0.01, 0.6, 0.02, 0.0)][request.param % 3]
    capitals = tuple(law.mean * rate**0.5 * np.array([0, 1, 4]))
    return Question(book, capitals, (0.01,), (4,), 1, interest)


def ruin(question, **changes):
    profiles = solve(replace(question, alphas=(), **changes))
    return np.squeeze([[answer.value for answer in profile.probabilities] for profile in profiles])


def test_ruin_falls_with_capital_and_rises_with_the_horizon(question):
    table = ruin(question, horizons=(1, 2, 4))
    assert np.all(np.diff(table, axis=1) < 0)
    assert np.all(np.diff(table, axis=0) > 0)


def test_ruin_falls_with_loading_and_rises_with_tax(question):
    base = ruin(question)
    assert np.all(ruin(question, portfolio=question.portfolio.with_loading(0.35)) < base)
    assert np.all(ruin(question, tax=0.3) > base)


def test_a_vanishing_tax_changes_nothing(question):
    assert ruin(question, tax=1e-9) == pytest.approx(ruin(question), rel=1e-3)


def test_more_frequent_checks_are_never_safer(question):
    assert np.all(ruin(question, interest=0.0, check_every=0.25) > ruin(question, interest=0.0))


@pytest.mark.parametrize("unit", [1e-5, 1e9])
def test_the_currency_unit_changes_nothing(question, unit):
    line = question.portfolio.lines[0]
    book = Portfolio.of([replace(line, severity=line.severity.scaled(unit), premium=line.premium * unit)])
    scaled = ruin(question, portfolio=book, capitals=tuple(unit * u for u in question.capitals))
    assert scaled == pytest.approx(ruin(question), rel=1e-6)


def test_the_minimum_capital_is_enough_and_a_little_less_is_not(question):
    capital = solve(question)[0].capitals[0].value
    enough, short = solve(replace(question, capitals=(capital, 0.995 * capital)))[0].probabilities
    assert enough.lower <= 0.01 < short.lower


def test_a_rough_minimum_capital_is_within_two_percent(question):
    taxed = replace(question, capitals=(), horizons=(1, 4), tax=0.3)
    for rough, full in zip(solve(replace(taxed, rough=True)), solve(taxed), strict=True):
        assert rough.capitals[0].value == pytest.approx(full.capitals[0].value, rel=0.02)


def test_rough_capitals_move_smoothly_with_the_parameters():
    def capital(shape):
        book = Portfolio(Pareto(shape, 600), claim_rate=20, premium=13_200)
        question = Question(book, (), (0.005,), (10,), 1, AR1(0.006, 0.8, 0.02, 0.05), tax=0.3, rough=True)
        return solve(question)[0].capitals[0].value

    steps = np.diff(np.log([capital(shape) for shape in np.linspace(2, 2.05, 8)]))
    assert steps == pytest.approx(np.full(7, steps.mean()), rel=0.1)
