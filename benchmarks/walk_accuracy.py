"""Do the intervals for renewal arrivals and sickness insurance hold? Random models against other methods.

python -m benchmarks.walk_accuracy [MODELS_PER_CHECK] [SEED]
"""

import math
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq

from ruin import (
    AR1,
    Burr,
    Capital,
    Estimate,
    Exponential,
    Gamma,
    InverseGaussian,
    Law,
    Lognormal,
    MixedExponential,
    Pareto,
    Portfolio,
    Question,
    Weibull,
    health,
    solve,
)

_PATHS = 200_000
_ALPHA = 0.005


@dataclass(frozen=True)
class Trial:
    """An answer, and the range in which the other method puts the truth."""

    model: object
    answer: Estimate | Capital
    lower: float
    upper: float

    @property
    def holds(self) -> bool:
        return (self.answer.lower or 0.0) <= self.upper and self.lower <= (self.answer.upper or 0.0)

    @property
    def error(self) -> float:
        value = self.answer.value or 0.0
        return max(value - self.upper, self.lower - value, 0.0) / max(self.upper, 1e-9)


def random_law(rng: np.random.Generator, mean: float) -> Law:
    laws = [
        Gamma(10 ** rng.uniform(-0.6, 1.3), 1.0),
        Weibull(rng.uniform(0.45, 3), 1.0),
        Lognormal(0.0, rng.uniform(0.3, 1.8)),
        Pareto(rng.uniform(1.3, 5), 1.0),
        Burr(rng.uniform(1, 3), rng.uniform(1.4, 3), 1.0),
        MixedExponential(rng.uniform(0.5, 0.99), 1.0, rng.uniform(2, 50)),
        InverseGaussian(1.0, rng.uniform(0.3, 5)),
        Pareto(rng.uniform(1.1, 3), 1.0).capped(rng.uniform(1, 50)),
        Lognormal(0.0, 1.0).above(rng.uniform(0.2, 3)),
    ]
    law = laws[rng.integers(len(laws))]
    return law.scaled(mean / law.mean)


def exponential_claims(rng: np.random.Generator) -> list[Trial]:
    """ψ(u) = (1 - R m) exp(-R u) for any waits, with m the mean claim."""
    mean, waits = 10 ** rng.uniform(-5, 9), random_law(rng, 0.05)
    book = Portfolio(Exponential(mean), waits=waits, loading=10 ** rng.uniform(-1.3, 0.3))
    root = brentq(lambda r: waits.mgf(-r * book.net_premium / mean) - (1 - r), 1e-6, 1, xtol=1e-20) / mean
    capitals = (0.0, rng.uniform(0, 3) * mean, rng.uniform(0, 20) / root)
    truths = [(1 - root * mean) * math.exp(-root * capital) for capital in capitals]
    truths.append(math.log((1 - root * mean) / _ALPHA) / root)
    (profile,) = solve(Question(book, capitals, (_ALPHA,)))
    answers: list[Estimate | Capital] = [*profile.probabilities, *profile.capitals]
    return [Trial(book, *pair, pair[1]) for pair in zip(answers, truths, strict=True)]


def against_poisson(rng: np.random.Generator, horizon: float | None, interest: float) -> list[Trial]:
    """Waits that are exponential in all but name, against the Poisson solver, a different method."""
    mean, rate, loading = 10 ** rng.uniform(-5, 9), 10 ** rng.uniform(0, 1.7), 10 ** rng.uniform(-1.5, 0)
    claims = random_law(rng, mean)
    poisson = Portfolio(claims, claim_rate=rate, loading=loading)
    capitals = (0.0, mean * 10 ** rng.uniform(-1, 1), mean * 10 ** rng.uniform(1, 3))
    question = Question(poisson, capitals, (_ALPHA,), (horizon,), interest=interest)
    renewal = replace(
        question, portfolio=Portfolio(claims, waits=Gamma(1 + 1e-12, 1 / rate), loading=loading)
    )
    (ours,), (theirs,) = solve(renewal), solve(question)
    answers: list[Estimate | Capital] = [*ours.probabilities, *ours.capitals]
    others: list[Estimate | Capital] = [*theirs.probabilities, *theirs.capitals]
    return [
        Trial(renewal, answer, other.lower or 0.0, other.upper or 0.0)
        for answer, other in zip(answers, others, strict=True)
    ]


def sickness(rng: np.random.Generator) -> list[Trial]:
    """Against the cycle's own recursion, simulated, with a margin of 3.9 standard errors."""
    policy = health.Policy(
        random_law(rng, 5.0), random_law(rng, 1.0), 1.0, rng.uniform(4, 9), rng.uniform(0, 1)
    )
    choices: list[float | AR1 | health.Force] = [
        rng.uniform(-0.03, 0.08),
        AR1(0.006, rng.uniform(-0.5, 0.9), rng.uniform(0, 0.03), rng.uniform(0, 0.1)),
        health.Force(rng.uniform(0.002, 0.08)),
    ]
    interest, cycles, capital = choices[rng.integers(3)], int(rng.integers(1, 40)), rng.uniform(0, 25)
    surplus, ruined = np.full(_PATHS, capital), np.zeros(_PATHS, dtype=bool)
    rate = np.full(_PATHS, interest.start if isinstance(interest, AR1) else 0.0)
    for _ in range(cycles):
        healthy, sick = policy.healthy.sample(_PATHS, rng), policy.sick.sample(_PATHS, rng)
        paid = np.maximum(sick - policy.waiting, 0.0)
        if isinstance(interest, health.Force):
            well, ill, drawn = (
                np.expm1(np.minimum(interest.value * spell, 50)) for spell in (healthy, sick, paid)
            )
            surplus = surplus * (1 + well) + policy.premium * well / interest.value
            surplus = np.clip(surplus * (1 + ill) - policy.benefit * drawn / interest.value, -1, 1e12)
        else:
            if isinstance(interest, AR1):
                rate = interest.intercept + interest.phi * rate + interest.sigma * rng.standard_normal(_PATHS)
            growth = 1 + (rate if isinstance(interest, AR1) else interest)
            surplus = (surplus + policy.premium * healthy) * growth - policy.benefit * paid
        ruined |= surplus < 0
    share = float(ruined.mean())
    margin = 3.9 * math.sqrt((share * (1 - share) + 4 / _PATHS) / _PATHS)
    answer = health.ruin_probability(policy, capital, cycles=cycles, interest=interest)
    return [Trial((policy, interest, cycles, capital), answer, share - margin, share + margin)]


CHECKS: dict[str, Callable[[np.random.Generator], list[Trial]]] = {
    "Any waits, exponential claims: closed form": exponential_claims,
    "Any claims, ultimate: Poisson solver": lambda rng: against_poisson(rng, None, 0.0),
    "Any claims, with interest: Poisson solver": lambda rng: against_poisson(
        rng, None, rng.uniform(0.01, 0.1)
    ),
    "Any claims, finite horizon: Poisson solver": lambda rng: against_poisson(rng, rng.uniform(0.5, 10), 0.0),
    "Sickness with interest: simulation": sickness,
}


def main(models: int = 25, seed: int = 0) -> None:
    print("| Check | Results | Intervals that hold | Warned | Worst unwarned error |")
    print("| --- | --- | --- | --- | --- |")
    for place, (name, check) in enumerate(CHECKS.items()):
        trials = [
            trial for model in range(models) for trial in check(np.random.default_rng([seed, place, model]))
        ]
        held, warned = (
            sum(trial.holds for trial in trials),
            sum(bool(trial.answer.warning) for trial in trials),
        )
        worst = max(trial.error for trial in trials if not trial.answer.warning and trial.upper > 1e-6)
        print(f"| {name} | {len(trials)} | {held} | {warned} | {worst:.0e} |", flush=True)
        for trial in trials:
            if not trial.holds:
                print(f"Missed: {trial}", file=sys.stderr)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
