import numpy as np
import pytest
from scipy.optimize import brentq

from calibrate.uncertainty.predictive import predictive_capital

CAPITALS = np.append(0.0, np.geomspace(1, 64, 25))


def test_exponential_curves_are_averaged_exactly():
    means = np.array([[2.0], [3.0], [7.0]])
    expected = brentq(lambda u: np.exp(-u / means).mean() - 0.01, 0, 100)
    assert predictive_capital(CAPITALS, np.exp(-CAPITALS / means), 0.01) == pytest.approx(expected)


def test_power_tails_are_followed_beyond_the_last_capital():
    powers = np.array([[0.7], [1.5]])
    expected = brentq(lambda u: (u**-powers).mean() - 0.001, 1, 1e6)
    assert expected > CAPITALS[-1]
    assert predictive_capital(CAPITALS, np.maximum(CAPITALS, 1) ** -powers, 0.001) == pytest.approx(expected)


def test_none_is_needed_where_ruin_is_rare_enough_without():
    assert predictive_capital(CAPITALS, 0.004 * np.exp(-CAPITALS)[None], 0.005) == 0


def test_none_is_enough_where_too_many_resamples_are_certain_of_ruin():
    curves = np.array([np.ones_like(CAPITALS), *[np.exp(-CAPITALS)] * 9])
    assert predictive_capital(CAPITALS, curves, 0.05) is None
    assert predictive_capital(CAPITALS, curves, 0.19) == pytest.approx(np.log(10))
