import math

import pytest
from scipy import stats
from scipy.integrate import quad

from ruin import (
    AR1,
    Exponential,
    Fixed,
    Gamma,
    InputError,
    Lognormal,
    MixedExponential,
    NegativeBinomial,
    Pareto,
    Portfolio,
    Question,
    ruin_probability,
)
from ruin import approximations as methods

GAMMA = Portfolio(Gamma(5, 1), claim_rate=1, loading=0.1)
EXPONENTIAL = Portfolio(Exponential(600), claim_rate=20, loading=0.1)
PARETO = Portfolio(Pareto(2, 600), claim_rate=20, loading=0.1)
ONE_YEAR = {"horizon": 1, "check_every": 1}
ODIWUOR = {"interest": 1.1366 / 1.058 - 1}


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("lundberg", 0.1076889116),
        ("cramer", 0.1000727053),
        ("diffusion", 0.09071795329),
        ("de-vylder", 0.1000880048),
        ("beekman-bowers", 0.1004896942),
        # By hand, from the moments 5, 30 and 210.
        ("two-moment", math.exp(-72 / 30)),
        ("three-moment", math.exp(-72 * 6 / (90 + math.sqrt(10_620)))),
        ("beekman", stats.gamma.sf(72, 900 / 1040, scale=1040 / 30)),
        ("grandell", (1 + 4.2 * 2_100 / 81_000) * math.exp(-2.4)),
    ],
)
def test_values_for_gamma_claims(name, expected):
    formula = methods.METHODS[name](GAMMA)
    assert formula.probability(72) == pytest.approx(expected, rel=1e-8)
    assert formula.capital(expected) == pytest.approx(72, rel=1e-7)


@pytest.mark.parametrize("name", ["cramer", "tijms", "de-vylder", "beekman-bowers", "panjer"])
@pytest.mark.parametrize("tax", [0, 0.3])
def test_methods_that_are_exact_for_exponential_claims(name, tax):
    truth = 1 - (1 - math.exp(-25_000 / 6_600) / 1.1) ** (1 / (1 - tax))
    assert methods.METHODS[name](EXPONENTIAL, tax=tax).probability(25_000) == pytest.approx(truth, rel=5e-5)


@pytest.mark.parametrize(
    ("method", "claims"),
    [
        (methods.tijms, MixedExponential(0.3, 1, 4)),
        (methods.grandell_segerdahl, Gamma(0.1, 7)),
        (methods.grandell_segerdahl, Gamma(0.9, 7)),
    ],
)
@pytest.mark.parametrize("capital", [0, 2, 40])
def test_other_exact_formulas(method, claims, capital):
    book = Portfolio(claims, claim_rate=3, loading=0.3)
    assert method(book).probability(capital) == pytest.approx(ruin_probability(book, capital).value, rel=2e-5)


def test_the_moment_bounds_are_in_order():
    two, three = (method(GAMMA).constants for method in (methods.two_moment, methods.three_moment))
    assert two["coefficient"] < three["coefficient_bound"] < two["coefficient_bound"]


@pytest.mark.parametrize(
    ("book", "model"),
    [
        (GAMMA, {"horizon": 100}),
        (GAMMA, {"interest": 0.001, "tax": 0.3}),
        (GAMMA, {"horizon": 20, "check_every": 1}),
        (Portfolio(Gamma(5, 1), waits=Lognormal(0, 1), loading=0.1), {}),
    ],
)
def test_lundbergs_bound_holds_beyond_the_classical_model(book, model):
    assert methods.lundberg(book, **model).probability(30) > ruin_probability(book, 30, **model).upper


@pytest.mark.parametrize("loading", [0.1, -0.1])
def test_finite_diffusion_integrates_the_first_passage_density(loading):
    def density(time):
        return 20 / time * stats.norm.pdf(20 + 5 * loading * time, scale=math.sqrt(30 * time))

    formula = methods.diffusion(Portfolio(Gamma(5, 1), claim_rate=1, loading=loading), horizon=50)
    assert formula.probability(20) == pytest.approx(quad(density, 0, 50)[0])


def test_diffusion_with_renewal_arrivals_is_right_for_a_thin_loading():
    book = Portfolio(Gamma(2, 1), waits=Gamma(3, 1), loading=0.002)
    assert methods.diffusion(book).probability(500) == pytest.approx(
        ruin_probability(book, 500).value, rel=0.01
    )


def test_the_subexponential_asymptote_uses_the_integrated_tail():
    assert methods.subexponential(PARETO).probability(25_000) == pytest.approx(0.234375)
    assert methods.subexponential(PARETO, tax=0.3).probability(25_000) == pytest.approx(0.234375 / 0.7)


@pytest.mark.parametrize(
    "model", [{"tax": 0.3}, {"horizon": 5}, {"interest": 0.05}, {"interest": 0.05, "horizon": 5}]
)
def test_the_subexponential_asymptote_is_right_for_a_large_capital(model):
    truth = ruin_probability(PARETO, 1e7, **model).value
    assert methods.subexponential(PARETO, **model).probability(1e7) == pytest.approx(truth, rel=0.02)


@pytest.mark.parametrize("method", [methods.panjer, methods.pollaczek_khinchine])
@pytest.mark.parametrize(
    ("claims", "capital"), [(Pareto(2, 600), 25_000), (Pareto(1.1, 1), 1e9), (Gamma(2, 1).capped(1), 2)]
)
def test_ladder_methods_bracket_the_truth(method, claims, capital):
    book = Portfolio(claims, claim_rate=1, loading=0.5)
    ends = method(book).range(capital)
    assert ends.lower < ruin_probability(book, capital).value < ends.upper < 1.05 * ends.lower


@pytest.mark.parametrize("rate", [3, 2_000])
def test_panjer_and_the_erlang_series_agree_on_one_period(rate):
    book = Portfolio(Exponential(1), claim_rate=rate, loading=0.02)
    series = methods.erlang(book, **ONE_YEAR).probability(5)
    assert series == pytest.approx(ruin_probability(book, 5, **ONE_YEAR).value, rel=5e-3)
    assert methods.panjer(book, **ONE_YEAR).probability(5) == pytest.approx(series, rel=0.02)


@pytest.mark.parametrize("timing", ["middle", "advance"])
def test_one_period_with_interest_and_negative_binomial_counts(timing):
    book = Portfolio(Gamma(2, 1), claim_rate=20, loading=0.1, counts=NegativeBinomial(4))
    model = {"horizon": 0.5, "check_every": 0.5, "interest": 0.2, "timing": timing}
    truth = ruin_probability(book, 30, **model).value
    assert methods.panjer(book, **model).probability(30) == pytest.approx(truth, rel=5e-3)


def test_the_negative_binomial_asymptote_is_exact_for_geometric_exponential_totals():
    book = Portfolio(Exponential(2), claim_rate=4, premium=10, counts=NegativeBinomial(1))
    assert methods.negative_binomial(book, **ONE_YEAR).probability(30) == pytest.approx(0.8 * math.exp(-4))


def test_the_negative_binomial_asymptote_closes_in():
    book = Portfolio(Gamma(2, 1), claim_rate=10, loading=0.1, counts=NegativeBinomial(2))
    ratios = [
        methods.negative_binomial(book, **ONE_YEAR).probability(capital)
        / methods.panjer(book, **ONE_YEAR).probability(capital)
        for capital in (50, 250)
    ]
    assert abs(ratios[1] - 1) < abs(ratios[0] - 1) / 3


def test_the_berry_esseen_limit_for_a_fixed_number_of_claims():
    book = Portfolio(Exponential(1), claim_rate=100, premium=110, counts=Fixed())
    formula = methods.normal(book, **ONE_YEAR)
    assert formula.probability(5) == pytest.approx(stats.norm.sf(1.5))
    assert formula.constants["berry_esseen"] == pytest.approx(0.4748 * (12 / math.e - 2) / 10)
    assert formula.range(5).lower < stats.gamma.sf(115, 100) < formula.range(5).upper


def test_the_berry_esseen_limit_holds_for_negative_binomial_counts():
    book = Portfolio(Gamma(2, 1), claim_rate=50, loading=0, counts=NegativeBinomial(20))
    ends = methods.normal(book, **ONE_YEAR).range(0)
    assert 0.3 < ends.lower < methods.panjer(book, **ONE_YEAR).probability(0) < ends.upper < 0.7


def test_without_a_third_moment_the_normal_has_no_limit_on_its_error():
    formula = methods.normal(Portfolio(Pareto(2.5, 1), claim_rate=50, loading=0.1), **ONE_YEAR)
    assert formula.range is None
    assert "third moment" in formula.note


def test_bisection_is_stable_for_thousands_of_periods():
    book = Portfolio(Exponential(1), claim_rate=1, loading=0.1, counts=Fixed())
    assert methods.bisection(book, horizon=1_000, check_every=1).capital(0.1) == pytest.approx(11.9691951)


def test_odiwuors_loadings():
    thesis, article = (
        method(EXPONENTIAL, **ODIWUOR) for method in (methods.odiwuor_thesis, methods.odiwuor_article)
    )
    assert (round(thesis.constants["loading"], 4), round(article.constants["loading"], 4)) == (0.1404, 0.1817)
    assert round(thesis.probability(25_000), 5) == 0.00519


@pytest.mark.parametrize(
    ("name", "book", "model", "reason"),
    [
        ("lundberg", PARETO, {}, "no generating function"),
        ("lundberg", GAMMA, {"interest": -0.01}, "negative rate"),
        ("lundberg", GAMMA, {"interest": AR1(0.01, 0.5, 0.01, 0.02)}, "random rate"),
        ("lundberg", GAMMA, {"tax": 0.3, **ONE_YEAR}, "tax"),
        ("lundberg", GAMMA.with_loading(0), {}, "loading"),
        ("cramer", GAMMA, {"horizon": 5}, "ultimate"),
        ("cramer", Portfolio(Gamma(5, 1), waits=Gamma(2, 1), loading=0.1), {}, "Poisson"),
        ("diffusion", PARETO, {}, "second moment"),
        ("diffusion", GAMMA, {"interest": 0.03}, "no interest"),
        ("de-vylder", Portfolio(Pareto(2.5, 1), claim_rate=1, loading=0.1), {}, "third moment"),
        ("subexponential", GAMMA, {}, "heavy-tailed"),
        ("normal", GAMMA, {"horizon": 2, "check_every": 1}, "one period"),
        ("negative-binomial", GAMMA, ONE_YEAR, "negative binomial"),
        ("odiwuor-thesis", GAMMA, {}, "interest"),
    ],
)
def test_a_method_whose_conditions_fail_says_why(name, book, model, reason):
    with pytest.raises(InputError, match=reason):
        methods.METHODS[name](book, **model)


def test_the_currency_does_not_matter():
    errors = []
    for unit in (1e-5, 1e9):
        book = Portfolio(Gamma(0.5, unit), claim_rate=1, loading=0.5)
        comparison = methods.compare(Question(book, capitals=(5 * unit,)))
        errors.append({each.method: each.probabilities[0].error for each in comparison.approximations})
        assert errors[-1].keys() | comparison.refused.keys() == methods.METHODS.keys()
    assert errors[0] == pytest.approx(errors[1], abs=1e-5)
