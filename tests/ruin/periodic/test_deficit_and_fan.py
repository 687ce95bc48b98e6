import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from benchmarks.claim_by_claim import first_deficits
from ruin import AR1, Portfolio, Question
from ruin.counts import Fixed
from ruin.errors import InputError
from ruin.laws import Exponential, Gamma, Pareto
from ruin.periodic import deficit_at_ruin, surplus_fan

TAXED = Question(
    Portfolio(Gamma(2, 1), claim_rate=3, loading=0.1), (), (), (5,), 1, AR1(0.05, 0.5, 0.05, 0.0), tax=0.3
)


@pytest.mark.parametrize("horizon", [1, 20])
def test_one_exponential_claim_leaves_an_exponential_deficit(horizon):
    book = Portfolio(Exponential(7), claim_rate=1, loading=0.1, counts=Fixed())
    deficit = deficit_at_ruin(Question(book, horizons=(horizon,), check_every=1), 15)
    assert deficit.lower <= 7 <= deficit.upper < 7.01


def test_deficit_against_simulated_claims():
    deficits = first_deficits(TAXED, np.full((1, 300_000), 4.0))
    deficits = deficits[deficits > 0]
    assert deficit_at_ruin(TAXED, 4).value == pytest.approx(deficits.mean(), abs=3.5 * stats.sem(deficits))


def test_deficits_that_have_no_value():
    heavy = Portfolio(Pareto(1, 1), claim_rate=1, premium=5)
    assert deficit_at_ruin(replace(TAXED, portfolio=heavy), 4).value == math.inf
    with pytest.raises(InputError, match="too unlikely"):
        deficit_at_ruin(replace(TAXED, tax=0, interest=0), 1e4)
    with pytest.raises(InputError, match="finite horizon"):
        deficit_at_ruin(replace(TAXED, horizons=(None,)), 4)


def test_the_fan_of_a_gamma_total():
    book = Portfolio(Exponential(1), claim_rate=4, premium=5, counts=Fixed())
    fan = surplus_fan(Question(book, horizons=(1, 3, None), check_every=1), 10, [0.05, 0.5])
    assert fan.times == (0, 1, 2, 3)
    for level, quantiles in zip(fan.levels, fan.quantiles, strict=True):
        expected = [10 + 5 * year - stats.gamma.isf(level, 4 * year) for year in (1, 2, 3)]
        assert quantiles == pytest.approx([10, *expected], abs=0.1)


def test_the_fan_is_after_tax_and_interest():
    book = Portfolio(Exponential(1e-9), claim_rate=1, premium=0)
    fan = surplus_fan(Question(book, horizons=(2,), check_every=1, interest=0.1, tax=0.4), 100, [0.5])
    assert fan.quantiles[0] == pytest.approx((100, 106, 112.36))
