import math

import numpy as np
import pytest

import ruin
from benchmarks.references import pollaczek_khinchine
from ruin import Portfolio, minimum_capital, ruin_probability

LOGNORMAL = ruin.Lognormal(5.4, 1.414213562)
# Exponential to twelve digits, but no closed form recognises it.
DISGUISED = ruin.Weibull(1 + 1e-12, 600)


def book(law, loading=0.1, claim_rate=20, **terms):
    return Portfolio(law, claim_rate=claim_rate, loading=loading, **terms)


def assert_holds(answer, truth, accuracy, known_to=1e-9):
    assert answer.lower <= truth * (1 + known_to)
    assert answer.upper >= truth * (1 - known_to)
    assert answer.upper - answer.lower <= 2 * accuracy * truth
    assert answer.warning is None


@pytest.mark.parametrize(
    ("law", "loading", "capital", "truth"),
    [
        (ruin.Pareto(2, 600), 0.1, 25_000, 0.3388963899),
        (LOGNORMAL, 0.1, 25_000, 0.2968049082),
        (ruin.Weibull(0.5, 300), 0.1, 30_000, 0.2037342256),
        (ruin.Burr(1.2, 1.5, 400), 0.25, 1e6, 0.005992486508),
        (ruin.Gamma(0.9185, 162174435), 0.3, 5e9, 0.0004730814066),
        (ruin.Lognormal(-12, 1), 0.2, 1e-4, 0.2407242451),
        (LOGNORMAL, 0.002, 3e6, 0.06844359911),
        (ruin.Pareto(1.3, 600), 0.1, 1e10, 0.06470094772),
        (ruin.Pareto(2, 600).capped(3000), 0.1, 25_000, 0.03385119955),
    ],
)
def test_values_from_transform_inversion(law, loading, capital, truth):
    assert_holds(ruin_probability(book(law, loading), capital), truth, 1e-5)


@pytest.mark.parametrize(
    ("law", "claim_rate", "premium", "truths"),
    [
        # ruin("exponential", list(rate = 1 / c(2400, 400), weights = c(0.1, 0.9)),
        #      "exponential", list(rate = 20), 13200)(c(0, 5000, 1e5))
        (
            ruin.MixedExponential(0.1, 2400, 400),
            20,
            13_200,
            {0: 0.909090909090909, 5000: 0.596292402698884, 1e5: 0.00068950957775459},
        ),
        # ruin("Erlang", list(shape = 5, rate = 1), "exponential", list(rate = 1), 5.5)(c(1, 10, 300))
        (ruin.Gamma(5, 1), 1, 5.5, {1: 0.89097604901085, 10: 0.68190258561529, 300: 8.6203275398368e-05}),
        # ruin("Erlang", list(shape = c(2, 3), rate = c(1, 0.25), weights = c(0.7, 0.3)),
        #      "exponential", list(rate = 10), 60)(c(1, 72, 300))
        (
            ruin.Mixture([ruin.Gamma(2, 1), ruin.Gamma(3, 4)], [0.7, 0.3]),
            10,
            60,
            {1: 0.805319666016474, 72: 0.119969027795009, 300: 0.00025843255098101},
        ),
    ],
)
def test_closed_forms_match_actuar(law, claim_rate, premium, truths):
    answers = ruin_probability(Portfolio(law, claim_rate=claim_rate, premium=premium), truths)
    for answer, truth in zip(answers, truths.values(), strict=True):
        assert (answer.method, answer.kind) == ("closed form", "bound")
        assert_holds(answer, truth, 1e-10, known_to=1e-12)


@pytest.mark.parametrize("loading", [1e-5, 1e-3, 0.1, 5])
def test_relative_accuracy_down_to_one_in_a_trillion(loading):
    decay = loading / (1 + loading) / 600
    capitals = np.array([0, 1e-3, 1, 10, 25]) / decay
    for capital, answer in zip(capitals, ruin_probability(book(DISGUISED, loading), capitals), strict=True):
        assert answer.method == ("Galerkin" if capital else "closed form")
        assert_holds(answer, math.exp(-decay * capital) / (1 + loading), 1e-5)


@pytest.mark.parametrize(
    "law",
    [
        ruin.Empirical([1, 2.3, 5.7, 31]),
        ruin.Empirical(np.random.default_rng(0).lognormal(0, 1, 6000)),
        ruin.Splice(ruin.Empirical(np.linspace(1, 3, 300)), ruin.Weibull(0.4, 2), 3, 0.1),
        ruin.Pareto(1.64, 0.52).above(1),
        ruin.Lognormal(0, 1e-4),
        ruin.Gamma(0.02, 50),
        ruin.GeneralisedPareto(-2, 3),
    ],
    ids=lambda law: type(law).__name__,
)
def test_rough_laws_lie_within_the_lattice_bounds(law):
    for capital in (0.7 * law.mean, 12 * law.mean):
        answer, bounds = ruin_probability(book(law, 0.25), capital), pollaczek_khinchine(law, 0.25, capital)
        assert abs(answer.value - bounds.value) <= bounds.error + answer.upper - answer.value
        assert answer.upper - answer.lower <= 2e-5 * answer.value


def test_rounding_at_a_vanishing_loading_is_in_the_interval():
    answer = ruin_probability(book(DISGUISED, 1e-9), 600e9)
    assert answer.lower < math.exp(-1) < answer.upper < 0.38
    assert "widened" in answer.warning


def test_erlangs_formula_for_constant_claims():
    def exact(capital, load=1 / 1.2):
        terms = (
            (load * (k - capital)) ** k / math.factorial(k) * math.exp(load * (capital - k))
            for k in range(int(capital) + 1)
        )
        return 1 - (1 - load) * math.fsum(terms)

    for capital in (0.5, 1, 1.01, 6.3):
        assert_holds(ruin_probability(book(ruin.Empirical([1]), 0.2), capital), exact(capital), 1e-5)


def test_far_capital_meets_the_subexponential_asymptote():
    law = ruin.Pareto(1.8, 1)
    assert_holds(ruin_probability(book(law), 1e14), law.stop_loss(1e14) / law.mean / 0.1, 1e-5, known_to=1e-8)


def test_a_probability_lost_in_rounding_is_zero_with_a_tiny_upper_end():
    answer = ruin_probability(book(DISGUISED), 1e12)
    assert answer.lower == answer.value == 0 < answer.upper < 1e-17


def test_segerdahls_formula():
    answer = ruin_probability(book(ruin.Exponential(600)), 25_000, interest=math.expm1(0.0717))
    assert "Segerdahl" in answer.method
    assert_holds(answer, 0.000907579195, 1e-9)


@pytest.mark.parametrize(
    ("claim_rate", "loading"), [(0.05, 0.1), (20, 0.1), (20, -0.6), (500, -0.05), (500, 0)]
)
def test_interest_against_segerdahl(claim_rate, loading):
    exact, general = (book(law, loading, claim_rate) for law in (ruin.Exponential(600), DISGUISED))
    capitals = [0, *(answer.value for answer in minimum_capital(exact, [0.3, 1e-3, 1e-10], interest=0.05))]
    truths = ruin_probability(exact, capitals, interest=0.05)
    for answer, truth in zip(ruin_probability(general, capitals, interest=0.05), truths, strict=True):
        assert (answer.kind, truth.kind) == ("numerical", "bound")
        assert_holds(answer, truth.value, 1e-5)


@pytest.mark.parametrize(
    ("portfolio", "force", "tax", "capital", "truth"),
    [
        (book(ruin.Pareto(2, 600)), 0.0717, 0, 25_000, 0.09561157597),
        (book(LOGNORMAL), 0.0717, 0.2, 30_000, 0.07001982742),
        (book(DISGUISED, 0.001, 100_000), 0.03, 0, 1e6, 0.09101336429),
        (book(ruin.Pareto(2, 600)), 0, 0.3, 25_000, 0.4463412296),
    ],
)
def test_interest_and_tax_against_a_volterra_solution(portfolio, force, tax, capital, truth):
    answer = ruin_probability(portfolio, capital, interest=math.expm1(force), tax=tax)
    assert_holds(answer, truth, 1e-5, known_to=5e-6)


def test_interest_can_outrun_an_infinite_mean():
    # Far out ψ(u) ~ λ S̄(u) / (δ shape), by Klüppelberg and Stadtmüller (1998).
    law = ruin.Pareto(0.7, 1)
    answer = ruin_probability(Portfolio(law, claim_rate=20, premium=500), 1e16, interest=math.expm1(0.05))
    assert_holds(answer, 20 * law.survival(1e16) / (0.05 * 0.7), 1e-5, known_to=1e-6)


def test_minimum_capitals():
    assert_holds(minimum_capital(book(DISGUISED), 0.005), 6600 * math.log(200 / 1.1), 1e-5)
    assert_holds(minimum_capital(book(LOGNORMAL), 0.005), 172432.2296, 1e-5, known_to=1e-6)
    taxed = minimum_capital(book(ruin.Exponential(600)), 0.005, interest=math.expm1(0.0717), tax=0.3)
    assert_holds(taxed, 21055.73777, 1e-9, known_to=1e-6)


@pytest.mark.parametrize(
    ("portfolio", "interest", "reason"),
    [
        (book(LOGNORMAL, -0.05), 0, "does not exceed"),
        (book(LOGNORMAL, 0), 0, "does not exceed"),
        (book(LOGNORMAL, 5), -0.001, "negative real rate"),
        (Portfolio(ruin.Pareto(0.9, 1), claim_rate=1, premium=1e9), 0, "infinite mean"),
        (book(LOGNORMAL, retention=100, reinsurer_loading=0.5), 0, "does not exceed"),
    ],
)
def test_certain_ruin_is_an_answer_with_its_reason(portfolio, interest, reason):
    answer = ruin_probability(portfolio, 1e12, interest=interest)
    capital = minimum_capital(portfolio, 0.5, interest=interest)
    assert (answer.value, answer.lower, capital.value, capital.upper) == (1, 1, None, None)
    assert "certain" in capital.note
    assert reason in answer.note


@pytest.mark.parametrize("law", [ruin.Exponential(1), LOGNORMAL])
def test_no_capital_may_be_needed(law):
    answer = minimum_capital(book(law, 4), 0.3)
    assert (answer.value, answer.lower, answer.upper) == (0, 0, 0)
    assert "No capital is needed" in answer.note


def test_an_alpha_far_below_the_usual_floor():
    answer = minimum_capital(book(DISGUISED), 1e-60)
    assert_holds(answer, 6600 * math.log(1e60 / 1.1), 1e-5)


def test_a_capital_beyond_all_numbers_is_none():
    answer = minimum_capital(book(ruin.Pareto(1.001, 1)), 0.005)
    assert answer.value is None
    assert "tail is so heavy" in answer.note


def test_several_lines_are_their_mixture():
    lines = [ruin.Line(ruin.Exponential(2400), 2, 5000), ruin.Line(ruin.Exponential(400), 18, 8200)]
    assert ruin_probability(Portfolio.of(lines), 5000).value == pytest.approx(0.596292402698884, rel=1e-11)
