import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.linalg import expm

from ruin import AR1, Empirical, Exponential, Gamma, InputError, Lognormal, Pareto, Weibull, health
from ruin.health import Force, Policy

MARKOV = Policy(Exponential(10), Exponential(2), premium=1, benefit=6, waiting=1)
ERLANG = Policy(Exponential(10), Gamma(2, 1), premium=1, benefit=6, waiting=1)
HEAVY = Policy(Weibull(0.8, 8), Lognormal(0, 1), premium=1, benefit=6, waiting=0.5)
RATE = AR1(intercept=0.006, phi=0.8, sigma=0.02, start=0.05)


def markov_coefficient(growth=1.0):
    """For exponential spells, 1 + p 12C / (1 - 12C) = 1 + 10 growth C is linear in C."""
    return 1 / 12 - math.exp(-0.5) / (10 * growth)


def simulated_ruin(policy, capital, cycles, interest, paths=60_000):
    rng = np.random.default_rng(0)
    surplus, ruined = np.full(paths, float(capital)), np.zeros(paths, dtype=bool)
    rate = interest.start if isinstance(interest, AR1) else interest
    for _ in range(cycles):
        healthy, sick = policy.healthy.sample(paths, rng), policy.sick.sample(paths, rng)
        paid = np.maximum(sick - policy.waiting, 0)
        if isinstance(interest, Force):
            well, ill, drawn = (np.expm1(interest.value * spell) for spell in (healthy, sick, paid))
            surplus = (surplus * (1 + well) + policy.premium * well / interest.value) * (1 + ill)
            surplus -= policy.benefit * drawn / interest.value
        else:
            if isinstance(interest, AR1):
                rate = interest.intercept + interest.phi * rate + interest.sigma * rng.standard_normal(paths)
            surplus = (surplus + policy.premium * healthy) * (1 + rate) - policy.benefit * paid
        ruined |= surplus < 0
    return pytest.approx(ruined.mean(), abs=4 * ruined.std() / math.sqrt(paths))


def test_exponential_spells_have_a_closed_form():
    root = markov_coefficient()
    answer, needed = health.ruin_probability(MARKOV, 20), health.minimum_capital(MARKOV, 0.01)
    assert answer.lower <= (1 - 12 * root) * math.exp(-20 * root) <= answer.upper < answer.lower * 1.0002
    assert needed.lower <= math.log((1 - 12 * root) / 0.01) / root <= needed.upper < needed.lower * 1.0002
    assert health.adjustment_coefficient(MARKOV) == pytest.approx(root, rel=1e-10)


def test_one_cycle_is_a_single_integral():
    truth = quad(lambda h: math.exp(-h / 10) / 10 * ERLANG.sick.survival(1 + (5 + h) * 1.04 / 6), 0, 400)[0]
    answer = health.ruin_probability(ERLANG, 5, cycles=1, interest=0.04)
    assert answer.lower <= truth <= answer.upper < answer.lower * 1.002


def test_very_many_cycles_are_the_ultimate_horizon():
    many = health.ruin_probability(ERLANG, 20, cycles=100_000)
    assert many.value == pytest.approx(health.ruin_probability(ERLANG, 20).value, rel=1e-4)


@pytest.mark.parametrize("interest", [0.0, 0.03, -0.02, Force(0.03), Force(-0.01), RATE])
def test_heavy_spells_match_simulation(interest):
    answer = health.ruin_probability(HEAVY, 20, cycles=8, interest=interest)
    assert answer.value == simulated_ruin(HEAVY, 20, 8, interest)
    assert answer.warning is None


def test_thirty_cycles_under_a_random_rate():
    # 0.193714 is from an independent simulation, good to 0.00058.
    assert health.ruin_probability(ERLANG, 20, cycles=30, interest=RATE).value == pytest.approx(
        0.193714, abs=6e-4
    )


@pytest.mark.parametrize("interest", [0.03, Force(0.01), RATE])
def test_ultimate_ruin_is_the_limit_of_many_cycles(interest):
    ultimate = health.ruin_probability(ERLANG, 20, interest=interest).value
    assert ultimate == pytest.approx(
        health.ruin_probability(ERLANG, 20, cycles=200, interest=interest).value, rel=2e-4
    )


def test_a_rate_with_almost_no_noise_is_constant():
    steady = health.ruin_probability(ERLANG, 20, cycles=9, interest=AR1(0.015, 0.5, 1e-9, 0.03))
    assert steady.value == pytest.approx(
        health.ruin_probability(ERLANG, 20, cycles=9, interest=0.03).value, rel=1e-4
    )


@pytest.mark.parametrize("interest", [0.0, 0.03, Force(0.03), RATE])
def test_the_minimum_capital_is_just_enough(interest):
    needed = health.minimum_capital(ERLANG, 0.05, cycles=10, interest=interest).value
    less, enough = health.solve(
        ERLANG, capitals=[0.99 * needed, needed], cycles=10, interest=interest
    ).probabilities
    assert enough.value == pytest.approx(0.05, rel=5e-4)
    assert less.lower > 0.05


def test_under_a_force_a_capital_whose_interest_pays_the_benefit_is_safe():
    assert health.ruin_probability(HEAVY, 6 / 0.05, interest=Force(0.05)).upper < 1e-20


@pytest.mark.parametrize(
    ("policy", "interest"),
    [
        (Policy(Exponential(1), Exponential(1), 1, 1), 0.0),
        (Policy(Exponential(1), Pareto(0.9, 1), 100, 1), 0.0),
        (MARKOV, -0.01),
        (MARKOV, Force(-0.01)),
        (MARKOV, AR1(0.0, 0.9, 0.02, 0.07)),
    ],
)
def test_ruin_can_be_certain(policy, interest):
    profile = health.solve(policy, capitals=[1e3], alphas=[0.1], interest=interest)
    assert (profile.probabilities[0].value, profile.capitals[0].value) == (1, None)


def test_spells_that_never_outlast_the_waiting_period_cannot_ruin():
    policy = Policy(Exponential(1), Empirical([0.5, 1.0]), 1, 100, waiting=1)
    assert health.ruin_probability(policy, 0).value == health.minimum_capital(policy, 0.01).value == 0
    assert health.adjustment_coefficient(policy) is None
    assert health.state_chances(policy, 5).on_benefit.value == 0


@pytest.mark.parametrize(("premium", "benefit", "waiting"), [(2, 20, 5), (50, 200, 3)])
@pytest.mark.parametrize("interest", [0.0, RATE])
def test_the_coefficient_at_the_pole(premium, benefit, waiting, interest):
    policy = Policy(Exponential(10), Exponential(0.1), premium, benefit, waiting)
    assert health.adjustment_coefficient(policy, interest) == pytest.approx(10 / benefit, rel=1e-10)


def test_the_bounds_for_exponential_spells():
    root = markov_coefficient(1.03)
    bounds = {bound.name: bound for bound in health.exponential_bounds(MARKOV, 0.03).holding}
    decay = math.exp(-root * 1.03 * 20)
    assert bounds["lundberg"].probability(20) == pytest.approx(math.exp(-markov_coefficient() * 20))
    assert bounds["martingale"].probability(20) == pytest.approx(decay)
    assert bounds["angaman"].probability(20) == pytest.approx((1 - 12 * root) * decay)
    assert bounds["angaman-corollary"].probability(20) == pytest.approx(decay / (1 + 10.3 * root))


@pytest.mark.parametrize("policy", [Policy(Gamma(3, 3), Gamma(0.5, 3), 1, 5, 0.2), HEAVY])
@pytest.mark.parametrize("interest", [0.05, Force(0.02), AR1(0.01, 0.5, 0.0, 0.08)])
def test_every_bound_shown_holds(policy, interest):
    profile = health.solve(policy, capitals=[0, 30], alphas=[0.1], cycles=60, interest=interest)
    bounds = health.exponential_bounds(policy, interest)
    assert len(bounds.holding) + len(bounds.refused) == 4
    assert bounds.holding or policy is HEAVY
    for bound in bounds.holding:
        assert bound.probability(0) >= profile.probabilities[0].lower
        assert bound.probability(30) >= profile.probabilities[1].lower
        assert bound.capital(0.1) >= profile.capitals[0].lower


def test_the_coefficient_under_a_force_solves_its_equation():
    rng, root = np.random.default_rng(0), health.adjustment_coefficient(HEAVY, Force(0.05))
    healthy, sick = HEAVY.healthy.sample(10**6, rng), HEAVY.sick.sample(10**6, rng)
    benefit = 6 * np.exp(-0.05 * healthy) * np.maximum(math.exp(-0.025) - np.exp(-0.05 * sick), 0)
    terms = np.exp(root * (benefit + np.expm1(-0.05 * healthy)) / 0.05)
    assert terms.mean() == pytest.approx(1, abs=4 * terms.std() / 1e3)
    assert root > 0.01


def test_bounds_are_withheld_with_the_reason():
    assert "never negative" in health.exponential_bounds(MARKOV, RATE).refused["angaman"]
    assert "heavy-tailed" in health.exponential_bounds(HEAVY).refused["lundberg"]
    ageing = Policy(Exponential(10), Gamma(4, 0.5), premium=1, benefit=4)
    assert "new worse than used" in health.exponential_bounds(ageing).refused["angaman-corollary"]


@pytest.mark.parametrize("time", [0, 0.5, 3, 40, 1e5])
def test_the_states_match_a_markov_chain(time):
    # Healthy, and the two phases of an Erlang sickness. On benefit at t is sick at t - 1 and ever since.
    rates = np.array([[-0.1, 0.1, 0], [0, -1, 1], [1, 0, -1]])
    on_benefit = expm(rates * (time - 1))[0, 1:] @ expm(rates[1:, 1:]).sum(axis=1) if time > 1 else 0
    states = health.state_chances(ERLANG, time)
    assert states.healthy.value == pytest.approx(expm(rates * time)[0, 0], abs=1e-6)
    assert states.sick.value == pytest.approx(1 - states.healthy.value)
    assert states.on_benefit.value == pytest.approx(on_benefit, abs=1e-6)


@pytest.mark.parametrize(
    "question",
    [
        {"capitals": [-1]},
        {"alphas": [1]},
        {"cycles": 0},
        {"interest": -1.0},
        {"capitals": [1], "interest": AR1(0, 0.5, 2, 0)},
    ],
)
def test_bad_questions_are_refused(question):
    with pytest.raises(InputError):
        health.solve(MARKOV, **question)


def test_fixed_spells_jump_and_the_intervals_say_so():
    policy = Policy(Empirical([3.0]), Empirical([1.0]), premium=1, benefit=6, waiting=0.25)
    # Each cycle loses 1.5, so a capital of 3 survives two of them with nothing to spare.
    short, exact = health.solve(policy, capitals=[2, 3], cycles=2).probabilities
    assert short.value == pytest.approx(1)
    assert exact.lower < 1e-6
    assert exact.warning
    assert health.state_chances(policy, 4).healthy.upper == 1


def test_an_extremely_heavy_tail_is_ruin_by_one_claim():
    policy = Policy(Exponential(10), Pareto(0.4, 1), premium=1, benefit=6, waiting=1)
    asymptote = (1e18 / 6) ** -0.4 / (1.5**0.4 - 1)
    assert health.ruin_probability(policy, 1e18, interest=0.5).value == pytest.approx(asymptote, rel=1e-3)
