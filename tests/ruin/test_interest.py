from dataclasses import astuple

import pytest

from ruin.errors import InputError
from ruin.interest import AR1, parse_ar1, real_rate

RATE = AR1(intercept=0.006, phi=0.8, sigma=0.02, start=0.05)


def test_two_steps_are_one_step_substituted_into_the_next():
    assert astuple(RATE.over(2)) == pytest.approx((0.006 * 1.8, 0.64, 0.02 * 1.64**0.5, 0.05))


def test_a_change_of_period_can_be_undone():
    assert astuple(RATE.over(1 / 12).over(12)) == pytest.approx(astuple(RATE))


def test_a_negative_phi_has_only_whole_steps():
    assert AR1(0, -0.5, 0.01, 0).over(2.0).phi == 0.25
    with pytest.raises(InputError, match="whole steps"):
        AR1(0, -0.5, 0.01, 0).over(0.25)


def test_real_rate():
    assert real_rate(0.05, 0.25) == pytest.approx(-0.16)
    with pytest.raises(InputError, match="Inflation"):
        real_rate(0.05, -1)


def test_spec():
    assert parse_ar1("intercept=0.006,phi=0.8,sigma=2%,start=5%") == RATE


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("intercept=0,phi=1,sigma=0.01,start=0", "no long-run mean"),
        ("intercept=0,phi=0.5,sigma=-1,start=0", "sigma"),
        ("intercept=-0.6,phi=0.5,sigma=0,start=0", "long-run mean"),
        ("intercept=0,phi=0.5,sigma=0.01", "lacks start"),
    ],
)
def test_impossible_rates_are_refused(spec, message):
    with pytest.raises(InputError, match=message):
        parse_ar1(spec)
