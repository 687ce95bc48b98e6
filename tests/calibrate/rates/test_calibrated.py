import math
import pickle
from dataclasses import astuple
from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from calibrate.rates import calibrate_rates
from calibrate.tables import Series
from ruin.errors import InputError
from ruin.interest import AR1
from tests.calibrate.builders import ar1_path, mentions, series


@pytest.fixture(scope="module")
def bonds(danish):
    return series(pd.read_csv(danish / "danish_bond_rate.csv").iloc[:, 1] / 100, "1974-01-01", "quarterly")


@pytest.fixture(scope="module")
def prices(danish):
    return series(pd.read_csv(danish / "danish_prices.csv").iloc[:, 1], "1974-01-01", "quarterly", "index")


def fitted_values(fit):
    return dict(zip(fit.plots.series.dates, fit.plots.series.values, strict=True))


def test_fit_and_tests_agree_with_r(bonds):
    """m <- lm(y ~ x); bgtest(m); bptest(m); Box.test(resid(m), 10, "Ljung", fitdf = 1); acf(resid(m))"""
    fit = calibrate_rates(bonds).fit
    assert (fit.intercept, fit.intercept_se) == pytest.approx((0.005894234104, 0.007366777171))
    assert (fit.phi, fit.phi_se, fit.sigma) == pytest.approx((0.958250996639, 0.046054526297, 0.01027740331))
    assert astuple(fit.tests.breusch_godfrey)[:3] == pytest.approx((7.974816613, 0.004743256099, True))
    assert astuple(fit.tests.breusch_pagan)[:3] == pytest.approx((1.9508973002, 0.1624901909, False))
    assert astuple(fit.tests.ljung_box)[:2] == pytest.approx((21.0388774619, 0.01247891418))
    assert fit.plots.autocorrelation[:3] == pytest.approx((0.3622676816, 0.05585745318, -0.06404647143))


def test_without_an_intercept_agrees_with_r(bonds):
    """m <- lm(y ~ x - 1); bgtest(m); bptest(m, ~ x)"""
    fit = calibrate_rates(bonds, intercept=False).fit
    assert (fit.intercept, fit.phi, fit.phi_se) == pytest.approx((0, 0.994429538, 0.00871368867))
    assert fit.tests.breusch_godfrey.pvalue == pytest.approx(0.01093052559)
    assert fit.tests.breusch_pagan.pvalue == pytest.approx(0.171013799)


def test_danish_real_rate(bonds, prices):
    rates = calibrate_rates(bonds, prices, valuation_date=date(1990, 12, 31))
    assert (rates.fit.n, rates.fit.phi, rates.yearly.sigma) == pytest.approx(
        (50, 0.6679197249, 0.01433880909)
    )
    assert rates.long_run == pytest.approx(rates.fit.mean)
    assert mentions(rates.fit.warnings, "3.2 years before the valuation date")
    assert not rates.fit.review


def test_stationarity_tests_tell_a_walk_from_a_stable_rate():
    rng = np.random.default_rng(1)
    stable = calibrate_rates(series(ar1_path(rng, 300, phi=0.3))).fit.tests
    walk = calibrate_rates(series(0.04 + rng.normal(0.0002, 0.001, 300).cumsum())).fit.tests
    assert [test.concern for test in (stable.adf, stable.kpss, walk.adf, walk.kpss)] == [
        False,
        False,
        True,
        True,
    ]


@given(st.integers(0, 1000), st.sampled_from(["monthly", "quarterly", "yearly"]), st.floats(-0.5, 0.9))
def test_yearly_steps_keep_the_long_run_mean_and_variance(seed, frequency, phi):
    fit = calibrate_rates(series(ar1_path(np.random.default_rng(seed), 80, phi=phi), frequency=frequency)).fit
    yearly = fit.yearly
    assert yearly.phi == pytest.approx(fit.phi ** {"monthly": 12, "quarterly": 4, "yearly": 1}[frequency])
    assert yearly.intercept / (1 - yearly.phi) == pytest.approx(fit.mean)
    assert yearly.sigma**2 / (1 - yearly.phi**2) == pytest.approx(fit.sigma**2 / (1 - fit.phi**2))


def test_no_pair_spans_a_gap():
    path = ar1_path(np.random.default_rng(2), 60)
    path[20:32] = np.nan
    fit = calibrate_rates(series(path)).fit
    pairs = pd.DataFrame({"x": path[:-1], "y": path[1:]}).dropna()
    assert (fit.n, fit.phi) == pytest.approx((46, np.polyfit(pairs.x, pairs.y, 1)[0]))
    assert mentions(fit.warnings, "lacks 12 periods")


def test_daily_rates_are_averaged_by_month_up_to_the_valuation_date():
    daily = series(ar1_path(np.random.default_rng(3), 900), frequency="daily")
    fit = calibrate_rates(daily, valuation_date=date(2001, 6, 10)).fit
    means = daily.frame.set_index("date").value[:"2001-06-10"].resample("MS").mean()
    assert fit.plots.series.values == pytest.approx(means.to_list())
    assert (fit.frequency, fit.yearly.start) == ("monthly", pytest.approx(means.iloc[-1]))


def test_a_list_of_changes_is_averaged_over_the_days_that_each_rate_held():
    days = pd.to_datetime(["2020-01-01", "2020-04-11", "2020-07-01", "2021-03-01"])
    changes = Series(pd.DataFrame({"date": days, "value": [0.01, 0.04, 0.02, 0.5]}), "irregular", "rate")
    values = fitted_values(calibrate_rates(changes, valuation_date=date(2020, 12, 31)).fit)
    assert list(values.values()) == pytest.approx([0.01] * 3 + [0.03] + [0.04] * 2 + [0.02] * 6)


@pytest.mark.parametrize(
    "inflation",
    [
        0.03,
        series([0.03] * 5, frequency="yearly"),
        series(1.03 ** np.arange(6), "1999-01-01", "yearly", "index"),
        series(1.03 ** (np.arange(72) / 12), "1999-01-01", "monthly", "index"),
    ],
)
def test_every_form_of_inflation_gives_the_same_real_rate(inflation):
    nominal = ar1_path(np.random.default_rng(4), 20)
    fit = calibrate_rates(series(nominal, frequency="quarterly"), inflation).fit
    assert fit.plots.series.values == pytest.approx((1 + nominal) / 1.03 - 1)
    assert fit.plots.nominal.values == pytest.approx(nominal)


def test_two_numbers_need_no_fit():
    rates = calibrate_rates(0.05, 0.02)
    assert rates.fit is None
    assert rates.yearly == rates.long_run == rates.resample(np.random.default_rng(0))
    assert rates.yearly == pytest.approx(1.05 / 1.02 - 1)


def test_a_constant_rate_less_moving_inflation_is_fitted():
    inflation = ar1_path(np.random.default_rng(5), 40)
    fit = calibrate_rates(0.05, series(inflation)).fit
    assert fit.plots.series.values == pytest.approx(1.05 / (1 + inflation) - 1)


def test_a_flat_rate_is_a_constant_that_needs_no_review():
    rates = calibrate_rates(series([0.045] * 400, frequency="daily"))
    assert (rates.yearly, rates.fit.mean, rates.fit.sigma, rates.fit.review) == (0.045, 0.045, 0, ())
    assert rates.fit.tests.adf.pvalue is None


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        (0.01 * 1.05 ** np.arange(40) + np.random.default_rng(6).normal(0, 1e-4, 40), "not stationary"),
        (np.linspace(0.01, 0.05, 41), "not stationary"),
        (0.1 - 0.09 * 0.98 ** np.arange(40), "outside every rate observed"),
        ([0.01] * 30 + [0.02], "stood still"),
    ],
)
def test_an_unsafe_fit_is_replaced_by_the_last_rate(values, reason):
    rates = calibrate_rates(series(values))
    assert rates.yearly == rates.long_run == rates.fit.held_constant == values[-1]
    assert mentions(rates.fit.review, reason)
    assert set(rates.fit.plots.forecast.upper_90) == {values[-1]}


def test_negative_rates_are_ordinary():
    rates = calibrate_rates(series(ar1_path(np.random.default_rng(7), 200, mean=-0.01)))
    assert rates.long_run == pytest.approx(-0.01, abs=0.005)
    assert mentions(rates.fit.warnings, "negative")
    assert not rates.fit.review


def test_the_reported_bias_matches_simulation():
    rng = np.random.default_rng(8)
    paths = np.array([ar1_path(rng, 91, phi=0.7)[30:] for _ in range(3000)])
    x, y = (part - part.mean(axis=1, keepdims=True) for part in (paths[:, :-1], paths[:, 1:]))
    estimates = (x * y).sum(axis=1) / (x * x).sum(axis=1)
    typical = paths[np.abs(estimates - 0.7).argmin()]
    assert calibrate_rates(series(typical)).fit.phi_bias == pytest.approx(estimates.mean() - 0.7, abs=0.006)


def test_resamples_centre_on_the_corrected_phi_with_its_standard_error():
    rates = calibrate_rates(series(ar1_path(np.random.default_rng(9), 80, phi=0.6), frequency="yearly"))
    rng = np.random.default_rng(0)
    drawn = [pickle.loads(pickle.dumps(rates)).resample(rng) for _ in range(600)]
    assert {each.start for each in drawn} == {rates.yearly.start}
    assert np.mean([each.phi for each in drawn]) == pytest.approx(
        rates.fit.phi - rates.fit.phi_bias, abs=0.015
    )
    assert np.std([each.phi for each in drawn]) == pytest.approx(rates.fit.phi_se, rel=0.2)


def test_resamples_near_a_unit_root_are_safe_for_the_engine(bonds):
    rates, rng = calibrate_rates(bonds), np.random.default_rng(0)
    drawn = [rates.resample(rng) for _ in range(300)]
    means = [each.mean if isinstance(each, AR1) else each for each in drawn]
    assert {type(each) for each in drawn} == {AR1, float}
    assert bonds.frame.value.min() <= min(means) < max(means) <= bonds.frame.value.max()


def test_the_forecast_fan_starts_at_the_last_rate_and_opens_by_sigma(bonds, prices):
    rates = calibrate_rates(bonds, prices)
    fan, yearly = rates.fit.plots.forecast, rates.yearly
    assert fan.lower_90[0] == fan.upper_90[0] == pytest.approx(yearly.start)
    assert fan.upper_90[1] == pytest.approx(
        yearly.intercept + yearly.phi * yearly.start + 1.644854 * yearly.sigma
    )


def test_a_long_series_is_thinned_without_losing_its_spike():
    path = ar1_path(np.random.default_rng(10), 1000)
    path[333] = 0.2
    drawn = calibrate_rates(series(path, "1940-01-01")).fit.plots.series.values
    assert len(drawn) <= 150
    assert (max(drawn), drawn[-1]) == (0.2, path[-1])


@given(st.lists(st.sampled_from([-0.005, 0.0, 0.01, 0.0125, 0.3]), min_size=4, max_size=30), st.booleans())
def test_any_series_gives_finite_figures(values, intercept):
    def numbers(value):
        return [each for part in value for each in numbers(part)] if isinstance(value, tuple) else [value]

    rates = calibrate_rates(series(values), intercept=intercept)
    assert all(math.isfinite(each) for each in numbers(astuple(rates.fit)) if isinstance(each, float))
    assert min(values) - 1e-9 <= rates.long_run <= max(values) + 1e-9


@pytest.mark.parametrize(
    ("rates", "inflation", "message"),
    [
        (series([0.01, 0.02, 0.03]), 0, "Too few"),
        (series([0.01] * 9, "2030-01-01"), 0, "no value up to the valuation date"),
        (series([0.01] * 9), series([0.01] * 9, "2010-01-01"), "no period in common"),
        (series([0.01] * 9), series([100] * 9, kind="index"), "twelve months apart"),
        (series([0.01, -1.5, 0.01, 0.02]), 0, "above -100%"),
        (series([100] * 9, kind="index"), 0, "are an index"),
        (5, 0, "write 0.05"),
        (0.05, 2, "write 0.02"),
    ],
)
def test_refusals(rates, inflation, message):
    with pytest.raises(InputError, match=message):
        calibrate_rates(rates, inflation, valuation_date=date(2020, 12, 31))
