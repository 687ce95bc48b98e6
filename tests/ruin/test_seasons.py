import numpy as np
import pytest

from ruin import Exponential, Gamma, InputError, Portfolio, RatePattern, ruin_probability

BOOK = Portfolio(Exponential(1.0), claim_rate=5, loading=0.1)
PATTERN = RatePattern(trend=0.2, seasons=(3, 1, 0, 2))


def rate(times):
    return 1.2**times * np.array([2, 2 / 3, 0, 4 / 3])[(4 * times).astype(int) % 4]


@pytest.mark.parametrize("horizon", [0.1, 0.6, 1, 3.8])
def test_operational_time_is_the_integral_of_the_rate(horizon):
    times = (np.arange(400_000) + 0.5) * horizon / 400_000
    assert PATTERN.operational_time(horizon) == pytest.approx(rate(times).mean() * horizon, rel=1e-5)


def test_ruin_matches_a_simulation_on_the_calendar():
    rng, paths, step = np.random.default_rng(0), 20_000, 0.0025
    surplus, lowest = np.full(paths, 3.0), np.full(paths, 3.0)
    for level in rate((np.arange(560) + 0.5) * step):
        surplus += 5.5 * level * step - rng.standard_gamma(rng.poisson(5 * level * step, paths))
        lowest = np.minimum(lowest, surplus)
    computed = ruin_probability(BOOK, 3, horizon=1.4, pattern=PATTERN).value
    assert computed == pytest.approx((lowest < 0).mean(), abs=0.012)
    assert computed > ruin_probability(BOOK, 3, horizon=1.4).value + 0.03


def test_seasons_and_growth_leave_ultimate_ruin_alone():
    assert ruin_probability(BOOK, 3, pattern=PATTERN) == ruin_probability(BOOK, 3)


def test_a_book_in_run_off_has_only_so_many_claims():
    assert RatePattern(trend=np.exp(-0.1) - 1).operational_time(None) == pytest.approx(10)


@pytest.mark.parametrize(
    ("book", "model", "reason"),
    [
        (BOOK, {"interest": 0.03}, "calendar"),
        (BOOK, {"check_every": 1}, "calendar"),
        (Portfolio(Exponential(1.0), waits=Gamma(2, 1), loading=0.1), {}, "Poisson"),
    ],
)
def test_what_does_not_carry_over_is_refused(book, model, reason):
    with pytest.raises(InputError, match=reason):
        ruin_probability(book, 3, horizon=2, pattern=PATTERN, **model)


@pytest.mark.parametrize(("trend", "seasons"), [(-1, None), (0, "1,x"), (0, "0,0"), (0, "1,-1"), (0, "nan")])
def test_bad_patterns_are_refused(trend, seasons):
    with pytest.raises(InputError):
        RatePattern.parse(trend, seasons)
