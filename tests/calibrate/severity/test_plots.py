import numpy as np
import pytest
from scipy import stats

from calibrate.severity import Losses, fit_severity


def plots_of(losses, family):
    return fit_severity(losses, [family], tests=False).plots


@pytest.fixture(scope="module")
def fire_plots(fires):
    return plots_of(Losses.of(fires, floor=1), "pareto")


def test_hill_is_the_textbook_estimate(fires, fire_plots):
    largest_first, hill = np.sort(fires)[::-1], fire_plots.hill
    expected = [1 / np.log(largest_first[:count] / largest_first[count]).mean() for count in hill.claims]
    assert hill.index == pytest.approx(expected, rel=1e-5)
    assert np.all(np.less(hill.lower, hill.index) & np.less(hill.index, hill.upper))


def test_mean_excess_and_survival_are_those_of_the_claims(fires, fire_plots):
    def claim_at(x):
        return fires[np.abs(fires - x).argmin()]

    for x, excess in zip(fire_plots.mean_excess.x, fire_plots.mean_excess.y, strict=True):
        assert excess == pytest.approx((fires[fires > claim_at(x)] - x).mean(), rel=2e-3)
    for x, share in zip(fire_plots.survival.x, fire_plots.survival.y, strict=True):
        assert share == pytest.approx((fires >= claim_at(x)).mean(), rel=2e-3)
    assert fire_plots.survival.x[-1] == pytest.approx(fires.max(), rel=1e-5)
    assert len(fire_plots.survival.x) <= 150


def test_the_histogram_and_the_density_both_cover_the_recorded_claims(fire_plots):
    bars, density = fire_plots.histogram, fire_plots.laws[0].density
    assert np.diff(np.log(bars.edges)) @ bars.heights == pytest.approx(1, rel=1e-4)
    assert np.trapezoid(density.y, np.log(density.x)) == pytest.approx(1, rel=2e-3)


def test_censored_survival_is_kaplan_meier():
    rng = np.random.default_rng(0)
    losses = Losses.of(rng.integers(1, 60, 300), censored=rng.random(300) < 0.3)
    survival = plots_of(losses, "weibull").survival
    expected = stats.ecdf(stats.CensoredData.right_censored(losses.value, losses.censored)).sf
    assert survival.y == pytest.approx(expected.evaluate(np.array(survival.x) - 0.5), rel=1e-5)


def test_the_true_law_lies_on_the_diagonal_despite_mixed_floors():
    rng = np.random.default_rng(0)
    value, floor = rng.lognormal(0, 1, 40_000), rng.choice([0.2, 1.0, 3.0], 40_000)
    plots = plots_of(Losses.of(value[value >= floor], floor=floor[value >= floor]), "lognormal")
    fitted, observed = np.array(plots.laws[0].quantiles.x), np.array(plots.laws[0].quantiles.y)
    assert plots.start == 0.2
    assert observed[fitted < 10] == pytest.approx(fitted[fitted < 10], rel=0.04)
