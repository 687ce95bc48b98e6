from datetime import date

import numpy as np
import pandas as pd
import pytest

from calibrate import LineTerms, Spells, calibrate_line
from calibrate.line import check_line
from ruin.errors import InputError
from ruin.laws import Lognormal
from tests.calibrate.builders import mentions

TRUTH, ONSETS = Lognormal(4.0, 1.0), 3000
START, END = pd.Timestamp("2020-01-01"), pd.Timestamp("2023-12-31")


def spells(delays, seed=0):
    """Seen from START to END, and only once a spell has outlasted its delay."""
    rng = np.random.default_rng(seed)
    days = pd.date_range("2010-01-01", END)
    onset = days.repeat(rng.poisson(ONSETS / 365.25, len(days)))
    exit_ = onset + pd.to_timedelta(np.ceil(TRUTH.sample(len(onset), rng)), "D")
    frame = pd.DataFrame({"onset": onset, "exit": exit_, "open": exit_ > END})
    frame["entry"] = (frame.onset + pd.to_timedelta(rng.choice(delays, len(onset)), "D")).clip(lower=START)
    frame = frame[(frame.entry < frame.exit) & (frame.entry <= END)]
    return Spells(frame.assign(exit=frame.exit.clip(upper=END)))


def fit(table, **terms):
    terms = LineTerms(loading=0.1, benefit=50, families=("lognormal",), **terms)
    return calibrate_line(table, terms, tests=False).fit


@pytest.mark.parametrize(("delays", "waiting"), [([0], 0), ([0], 30), ([0, 30, 90], 14), ([0], 90)])
def test_late_entry_and_open_spells_give_the_true_rate_and_cost(delays, waiting):
    result = fit(spells(delays), waiting=waiting)
    assert result.counts.rate == pytest.approx(ONSETS * TRUTH.survival(float(waiting)), rel=0.03)
    assert result.pricing.expected_claims == pytest.approx(
        50 * ONSETS * TRUTH.stop_loss(float(waiting)), rel=0.05
    )
    assert (result.counts.window.start, result.counts.window.end) == (START.date(), END.date())
    assert result.sickness.still_open > 0
    assert not result.counts.review


def test_a_later_start_makes_spells_under_way_enter_late():
    result = fit(spells([0]), waiting=7, start=date(2022, 1, 1))
    assert result.severity.fit_of("lognormal").parameters == pytest.approx(
        {"mu": 4.0, "sigma": 1.0}, abs=0.05
    )
    assert mentions(result.warnings, "outside the window")


def test_a_spell_seen_long_after_its_onset_is_not_counted_unless_told():
    table = spells([0, 200])
    cautious, told = fit(table), fit(table, longest_delay=200)
    assert (cautious.counts.rate, told.counts.rate) == pytest.approx((ONSETS / 2, ONSETS), rel=0.05)
    assert mentions(cautious.warnings, "longest_delay")


def test_spells_that_outlast_the_benefit_do_not_contradict_max_loss():
    result = fit(spells([0]), max_loss=50 * 365)
    assert result.largest_claim == result.line.severity.maximum == 50 * 365
    assert not mentions(result.warnings, "max_loss")


def test_a_rate_that_is_mostly_inferred_needs_review():
    assert mentions(fit(spells([90])).review, "never seen")


def test_benefit_before_any_spell_is_seen_is_called_an_extrapolation():
    assert mentions(fit(spells([30]), waiting=3).warnings, "extrapolation")


@pytest.mark.parametrize(
    ("terms", "message"), [({}, "needs benefit"), ({"benefit": 1, "waiting": 1e5}, "outlasts the waiting")]
)
def test_refusals(terms, message):
    with pytest.raises(InputError, match=message):
        check_line(spells([0]), LineTerms(loading=0.1, **terms))
