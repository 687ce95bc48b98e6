import dataclasses
import json
import math
import pickle
from pathlib import Path

import numpy as np
import pytest
from pydantic import TypeAdapter
from scipy import optimize

from calibrate.severity import FAMILY_NAMES, Losses, SeverityFit, fit_severity
from ruin.errors import InputError
from ruin.laws import FAMILIES, Burr, MixedExponential

FIXTURES = Path(__file__).parent / "fixtures"
SINGLE_LAWS = [name for name in FAMILY_NAMES if name != "splice"]


def fit_one(losses, family):
    return fit_severity(losses, [family], tests=False).fits[0]


def loglik_under(law, losses):
    """The likelihood claim by claim, from the engine's own laws."""
    terms = np.where(losses.censored, law.log_survival(losses.value), law.log_density(losses.value))
    return terms.sum() - law.log_survival(losses.floor).sum()


@pytest.fixture(scope="module")
def awkward():
    """Three floors, a limit, and open claims."""
    rng = np.random.default_rng(1)
    value, floor = Burr(1.5, 1.4, 900).sample(900, rng), rng.choice([0, 250, 1000], 900)
    seen = value >= floor
    return Losses.of(value[seen], floor=floor[seen], ceiling=6000, censored=rng.random(seen.sum()) < 0.05)


# f <- fitdist(x, law, control = list(reltol = 1e-14)); f$loglik; f$estimate; f$sd; gofstat(f)
# R's gamma has a rate, 0.38333076701 ± 0.012733429866, given here as a scale.
@pytest.mark.parametrize(
    ("family", "loglik", "estimates", "errors", "ks", "cvm"),
    [
        ("gamma", -4767.095681, (1.297608, 2.608713), (0.03548477, 0.08665588), 0.2019222, 37.075265),
        ("weibull", -4803.621345, (0.9585204, 3.290749), (0.01221548, 0.07846973), 0.2733230, 36.254115),
        ("lognormal", -4057.897461, (0.7869501, 0.7165545), (0.01539288, 0.01088431), 0.1374619, 14.791147),
        ("pareto", -4622.833191, (5.368924, 13.84131), (0.4817556, 1.430471), 0.3123804, 37.716650),
        ("log-logistic", -3913.906659, (2.731870, 1.976975), (0.04982916, 0.02669854), 0.1344755, 6.430514),
        (
            "inverse-gaussian",
            -4132.493128,
            (3.385088, 3.993648),
            (0.06694845, 0.1213264),
            0.1784086,
            26.38731,
        ),
    ],
)
def test_danish_fits_agree_with_fitdistrplus(fires, family, loglik, estimates, errors, ks, cvm):
    fit = fit_one(Losses.of(fires), family)
    assert fit.loglik == pytest.approx(loglik, abs=1e-5)
    assert tuple(fit.parameters.values()) == pytest.approx(estimates, rel=1e-5)
    assert tuple(fit.standard_errors.values()) == pytest.approx(errors, rel=1e-3)
    assert (fit.ks, fit.cvm) == pytest.approx((ks, cvm), rel=1e-5)


def test_criteria_and_anderson_darling_agree_with_fitdistrplus(fires):
    """gofstat(fitdist(x, "lnorm"))"""
    fit = fit_one(Losses.of(fires), "lognormal")
    assert (fit.aic, fit.bic, fit.ad) == pytest.approx((8119.794923, 8131.157121, 87.193331), rel=1e-7)


def test_a_limit_agrees_with_fitdistcens(fires):
    """fitdistcens(data.frame(left = pmin(x, 10), right = ifelse(x >= 10, NA, x)), "weibull")"""
    fit = fit_one(Losses.of(fires, ceiling=10), "weibull")
    assert fit.loglik == pytest.approx(-4054.214046, abs=1e-5)
    assert fit.parameters == pytest.approx({"shape": 1.3268918, "scale": 3.0349278}, rel=1e-5)
    assert fit.standard_errors == pytest.approx({"shape": 0.02085316, "scale": 0.05264121}, rel=1e-3)


def test_a_threshold_agrees_with_fitdistrplus(fires):
    """fitdist with the density dpareto(x, shape, scale) / ppareto(1, shape, scale, lower.tail = FALSE)"""
    fit = fit_one(Losses.of(fires, floor=1), "pareto")
    assert fit.loglik == pytest.approx(-3339.010527, abs=1e-5)
    assert fit.parameters == pytest.approx({"shape": 1.6357884, "scale": 0.5244652}, rel=1e-5)
    assert fit.standard_errors == pytest.approx({"shape": 0.08919047, "scale": 0.1231015}, rel=1e-3)
    assert fit.recorded_mean == pytest.approx(1 + 1.5244652 / 0.6357884, rel=1e-5)


@pytest.mark.parametrize(("family", "loglik"), [("lognormal", -3342.620344), ("burr", -3332.549076)])
def test_maxima_on_long_ridges_are_reached(fires, family, loglik):
    assert fit_one(Losses.of(fires, floor=1), family).loglik == pytest.approx(loglik, abs=1e-5)


def test_deductibles_claim_by_claim():
    paid, deductible = np.loadtxt(FIXTURES / "net_of_deductible.csv", delimiter=",", skiprows=1, unpack=True)
    fit = fit_one(Losses.of(paid + deductible, floor=deductible), "weibull")
    assert fit.loglik == pytest.approx(-6882.332927, abs=1e-5)
    assert fit.parameters == pytest.approx({"shape": 0.5247877765, "scale": 935.0890167}, rel=1e-5)


def test_standard_error_with_amounts_in_billions():
    fit = fit_one(Losses.of(np.loadtxt(FIXTURES / "billions.csv", skiprows=1)), "gamma")
    assert fit.standard_errors["shape"] == pytest.approx(0.1637580003, rel=1e-4)


def test_the_exponential_has_its_closed_form(awkward):
    exact = (~awkward.censored).sum()
    mean = (awkward.value - awkward.floor).sum() / exact
    fit = fit_one(awkward, "exponential")
    assert fit.parameters["mean"] == pytest.approx(mean, rel=1e-7)
    assert fit.standard_errors["mean"] == pytest.approx(mean / math.sqrt(exact), rel=1e-5)


@pytest.mark.parametrize("family", SINGLE_LAWS)
def test_another_optimiser_on_the_engines_laws_finds_nothing_higher(awkward, family):
    fit = fit_one(awkward, family)
    assert loglik_under(fit.law, awkward) == pytest.approx(fit.loglik, abs=1e-6)

    def loss(log_factors):
        moved = np.exp(log_factors) * list(fit.parameters.values())
        try:
            return -loglik_under(FAMILIES[family](*moved), awkward)
        except InputError:
            return 1e9

    found = optimize.minimize(loss, np.full(len(fit.parameters), -0.3), method="Nelder-Mead")
    assert -found.fun == pytest.approx(fit.loglik, abs=2e-3)


def test_the_higher_of_two_maxima_of_a_mixture_is_found():
    """Three clusters can be shared between two laws in two ways, each a local maximum."""
    rng = np.random.default_rng(3)
    claims = np.concatenate([rng.exponential(mean, size) for mean, size in ((1, 60), (300, 400), (3e4, 6))])
    losses = Losses.of(claims)
    rivals = [MixedExponential(0.13, 1, 700), MixedExponential(0.985, 260, 3e4)]
    peaks = [
        -optimize.minimize(
            lambda p: -loglik_under(MixedExponential(1 / (1 + math.exp(-p[0])), *np.exp(p[1:])), losses),
            [math.log(law.weight / (1 - law.weight)), math.log(law.mean1), math.log(law.mean2)],
            method="Nelder-Mead",
        ).fun
        for law in rivals
    ]
    assert abs(peaks[0] - peaks[1]) > 1
    assert fit_one(losses, "mixed-exponential").loglik == pytest.approx(max(peaks), abs=1e-3)


@pytest.mark.parametrize("unit", [1e-8, 1e12])
def test_the_unit_of_money_does_not_matter(awkward, unit):
    rescaled = Losses(awkward.value * unit, awkward.floor * unit, awkward.ceiling * unit, awkward.censored)
    plain, scaled = (fit_severity(losses, tests=False) for losses in (awkward, rescaled))
    assert scaled.selected == plain.selected
    for before, after in zip(plain.fits, scaled.fits, strict=True):
        assert after.law.survival(3000 * unit) == pytest.approx(before.law.survival(3000), rel=1e-4)
        assert after.ad == pytest.approx(before.ad, rel=1e-4)
    burr, scaled_burr = plain.fit_of("burr").standard_errors, scaled.fit_of("burr").standard_errors
    assert scaled_burr["scale"] == pytest.approx(burr["scale"] * unit, rel=1e-3)


def test_a_fit_at_the_edge_says_so_and_reaches_the_limiting_law(fires):
    gamma = fit_one(Losses.of(fires, floor=1), "gamma")
    assert any("edge" in warning for warning in gamma.warnings)
    assert set(gamma.standard_errors.values()) == {None}

    light = Losses.of(np.random.default_rng(0).gamma(3, size=300))
    pareto = fit_one(light, "pareto")
    assert any("edge" in warning for warning in pareto.warnings)
    assert pareto.loglik == pytest.approx(fit_one(light, "exponential").loglik, abs=1e-3)


def test_a_pure_power_above_a_threshold_gives_hills_estimate():
    claims = 50 * np.exp(np.random.default_rng(2).gamma(0.8, 0.6, 400))
    fit = fit_one(Losses.of(claims, floor=50), "pareto")
    assert fit.tail_index == pytest.approx(1 / np.log(claims / 50).mean(), rel=1e-5)


@pytest.mark.parametrize(("shape", "moment"), [(0.6, "infinite mean"), (1.4, "infinite variance")])
def test_an_infinite_moment_is_said(shape, moment):
    fit = fit_one(Losses.of(np.random.default_rng(0).pareto(shape, 1000)), "pareto")
    assert [moment in warning for warning in fit.warnings] == [True]
    assert (fit.mean is None) == (shape < 1)


def test_the_record_survives_json_and_pickle(awkward):
    fit = fit_severity(awkward, tests=False)
    text = json.dumps(dataclasses.asdict(fit), allow_nan=False)
    assert "np." not in repr(fit)
    restored = TypeAdapter(SeverityFit).validate_json(text)
    assert restored.law == fit.law
    assert restored.plots == fit.plots
    assert pickle.loads(pickle.dumps(fit)) == fit


@pytest.mark.parametrize(
    "losses",
    [
        Losses.of([120, 450, 3000, 75, 980, 210, 5600, 330, 1250, 64]),
        Losses.of([1.0] * 50 + [2.0] * 50),
        Losses.of([500.0] * 200 + [*range(501, 530)], floor=500),
        Losses.of([*range(1, 100), 1e12]),
        Losses.of(1000 + np.arange(60) / 10),
        Losses.of(np.geomspace(1e-9, 1e9, 80)),
        Losses.of(np.arange(1.0, 200), ceiling=6),
    ],
    ids=["ten", "two amounts", "heap at the floor", "outlier", "narrow", "wide", "mostly censored"],
)
def test_odd_listings_give_a_usable_record(losses):
    fit = fit_severity(losses, tests=False)
    json.dumps(dataclasses.asdict(fit), allow_nan=False)
    assert 0 < fit.law.survival(float(np.quantile(losses.value, 0.03))) <= 1
    for each in fit.fits:
        if each.family != "splice":
            assert loglik_under(each.law, losses) == pytest.approx(each.loglik, abs=1e-3)


@pytest.mark.parametrize(
    ("losses", "families", "message"),
    [
        (Losses.of(range(1, 10)), None, "there are 9, and at least 10"),
        (Losses.of([500] * 30), None, "same amount"),
        (Losses.of(range(1, 30), ceiling=5), None, "25 of 29 are censored"),
        (Losses.of(range(1, 30), floor=range(1, 30)), None, "equals its own threshold"),
        (Losses.of(range(1, 30), floor=3), None, r"Claim 1 \(amount 1, threshold 3\) lies below"),
        (Losses.of([*range(1, 30), math.nan]), None, "Claim 30 .* not a positive amount"),
        (Losses.of(range(1, 30)), ["paretto"], "Did you mean pareto"),
        (Losses.of(range(1, 30)), ["splice"], "Too few large claims"),
    ],
)
def test_refusals(losses, families, message):
    with pytest.raises(InputError, match=message):
        fit_severity(losses, families)


def test_columns_of_different_lengths_are_refused():
    with pytest.raises(InputError, match="one for each claim"):
        Losses.of([1, 2, 3], floor=[0, 1])
