"""What must hold for every law, checked against tanh-sinh quadrature of its survival function."""

import json
import math
import pickle

import numpy as np
import pytest
from scipy.special import expit

from ruin.laws import law_from_record, law_to_record, parse_law

SPLICE = "splice:body=(lognormal:mu=0,sigma=1),tail=(pareto:shape=5,scale=10),threshold=3,tail_weight=0.1"
MIXTURE = "mixture:laws=(gamma:shape=2,scale=1,limit=3);(pareto:shape=5,scale=9),weights=0.7;0.3"
SPECS = [
    "exponential:mean=1e-5",
    "gamma:shape=0.3,scale=1e9",
    "gamma:shape=400,scale=1",
    "weibull:shape=0.4,scale=3",
    "weibull:shape=30,scale=3",
    "lognormal:mu=5.4,sigma=1.4",
    "pareto:shape=1,scale=600",
    "pareto:shape=2,scale=600",
    "pareto:shape=1e8,scale=1e11",
    "burr:shape1=2,shape2=1.5,scale=10",
    "burr:shape1=1e9,shape2=0.7,scale=1e13",
    "burr:shape1=0.01,shape2=250,scale=1",
    "mixed-exponential:weight=0.99,mean1=1,mean2=300",
    "log-logistic:shape=3,scale=2",
    "inverse-gaussian:mean=3,shape=0.5",
    "generalised-pareto:shape=-0.4,scale=2",
    "generalised-pareto:shape=0,scale=2",
    "generalised-pareto:shape=1,scale=2",
    "lognormal:mu=-300,sigma=14,threshold=1",
    "lognormal:mu=-3000,sigma=30,threshold=1",
    "gamma:shape=1e-9,scale=20,threshold=1",
    "gamma:shape=2,scale=1,deductible=760",
    "weibull:shape=0.045,scale=1e-40,threshold=1",
    "burr:shape1=1e6,shape2=0.3,scale=1e9,threshold=5",
    "mixed-exponential:weight=0.9,mean1=1,mean2=10,threshold=4",
    "inverse-gaussian:mean=3,shape=0.5,deductible=2",
    "pareto:shape=0.6,scale=10,threshold=2,deductible=1,limit=1e6,share=0.4",
    "lognormal:mu=-300,sigma=20,threshold=1,limit=500",
    "exponential:mean=1,limit=40",
    "empirical:values=1;2;2;7.5",
    SPLICE,
    SPLICE + ",deductible=1,limit=20",
    "splice:body=(empirical:values=1;2;5),tail=(exponential:mean=2,limit=0.3),threshold=2.1,tail_weight=0.2",
    MIXTURE,
    MIXTURE + ",threshold=3",
]
LEVELS = np.array([0.999, 0.9, 0.5, 0.1, 1e-3, 1e-8])


@pytest.fixture(params=SPECS)
def law(request):
    return parse_law(request.param)


def integral(law, weight, start, end):
    """∫ weight(x) S̄(x) dx, in log x, between the law's kinks and quantiles."""
    breaks = [*law.kinks, *law.inverse_survival(np.array([1 - 1e-9, *LEVELS, 1e-14, 1e-25, 1e-60]))]
    edges = np.log([start, *sorted({x for x in breaks if start < x < end}), end])

    steps = np.arange(-3.5, 3.5, 1 / 64)
    position = expit(np.pi * np.sinh(steps))
    density = position * (1 - position) * np.pi * np.cosh(steps) / 64
    x = np.exp(edges[:-1, None] + np.diff(edges)[:, None] * position)
    return np.diff(edges) @ (weight(x, law.log_survival(x)) * x) @ density


@pytest.mark.parametrize("order", [1, 2, 4])
def test_limited_moments(law, order):
    for x in law.inverse_survival(np.array([0.999, 0.5, 1e-8])):
        expected = integral(law, lambda y, log_s: order * y ** (order - 1) * np.exp(log_s), x * 1e-22, x)
        assert law.limited_moment(x, order) == pytest.approx(expected, rel=1e-8, abs=0)


def test_stop_loss_keeps_relative_accuracy_in_the_tail(law):
    if math.isinf(law.mean):
        assert law.stop_loss(1.0) == math.inf
        return
    for x in law.inverse_survival(np.array([0.9, 1e-3, 1e-12])):
        expected = integral(law, lambda _, log_s: np.exp(log_s), x, min(law.maximum, x * 1e40))
        assert law.stop_loss(x) == pytest.approx(
            expected, rel=1e-7, abs=1e-16 * law.mean * len(law.atoms.values)
        )
        assert law.stop_loss(x) + law.limited_moment(x) == pytest.approx(law.mean, rel=1e-9)


def test_moments_are_the_limit_of_limited_moments(law):
    for order in (1, 2, 2.5, 3):
        if order >= law.tail_index:
            assert law.moment(order) == math.inf
        elif order < law.tail_index - 0.2:
            assert law.moment(order) == pytest.approx(law.limited_moment(1e290, order), rel=1e-8, abs=0)


def test_inverse_survival_is_the_smallest_amount_that_is_rare_enough(law):
    x = law.inverse_survival(LEVELS)
    assert np.all(law.survival(x * (1 + 1e-9)) <= LEVELS * (1 + 1e-9))
    assert np.all(law.survival(x * (1 - 1e-6)) >= LEVELS * (1 - 1e-9))


def test_density_is_the_slope_of_survival(law):
    x = law.inverse_survival(np.array([0.8, 0.3, 0.01])) * 1.0001
    slope = (law.survival(x * (1 - 1e-6)) - law.survival(x * (1 + 1e-6))) / (2e-6 * x)
    assert np.exp(law.log_density(x)) == pytest.approx(slope, rel=1e-4, abs=0)


def test_atoms_are_the_jumps_of_survival(law):
    values, probabilities = law.atoms
    assert law.survival(values * (1 - 1e-12)) - law.survival(values) == pytest.approx(probabilities, abs=1e-9)
    assert set(values) <= set(law.kinks)


def test_generating_function(law):
    for t in (-1 / law.typical, min(0.9 * law.mgf_limit, 1 / law.typical, 50 / min(law.maximum, 1e300))):
        end = min(law.maximum, 1e6 * law.typical)
        expected = 1 + t * integral(
            law, lambda x, log_s, t=t: np.exp(t * x + log_s), 1e-14 * law.typical, end
        )
        assert law.mgf(t) == pytest.approx(expected, rel=1e-7)
    assert law.mgf(law.mgf_limit + 1) == math.inf


def test_samples_follow_the_law(law):
    claims = law.sample(20_000, np.random.default_rng(1))
    for x in law.inverse_survival(np.array([0.8, 0.4, 0.05])):
        assert np.mean(claims > x) == pytest.approx(law.survival(x), abs=0.015)


def test_scaling_changes_only_the_unit(law):
    x = law.inverse_survival(LEVELS) * 1.001
    assert law.scaled(1e6).survival(1e6 * x) == pytest.approx(law.survival(x), rel=1e-7, abs=0)


def test_amounts_outside_the_support(law):
    x = np.array([[-1.0, 0.0], [1e305, math.inf]])
    assert law.survival(x) == pytest.approx(np.array([[1, 1], [0, 0]]))
    assert law.limited_moment(x)[0].tolist() == [0, 0]
    assert law.limited_moment(math.inf) == law.mean
    assert law.stop_loss(-1.0) == pytest.approx(law.mean + 1)
    assert not np.isnan([law.stop_loss(x), law.log_density(x), law.limited_moment(x, 2)]).any()
    assert law.inverse_survival(0.0) == law.maximum
    assert 0 < law.typical < math.inf


def test_records_and_pickles_round_trip(law):
    fresh = pickle.dumps(law)
    law.limited_moment(1.0, 3)
    assert pickle.dumps(law) == fresh
    assert pickle.loads(fresh) == law
    assert law_from_record(json.loads(json.dumps(law_to_record(law)))) == law
