"""Periodic checking: speed against simulating every claim, and cost against the size of the book."""

import math
import time
import tracemalloc
from dataclasses import replace

from benchmarks.harness import best_seconds, report  # isort: skip

import numpy as np

from benchmarks.claim_by_claim import ruined_shares
from ruin import AR1, Portfolio, Question, solve
from ruin.laws import Lognormal, Pareto

RATE = AR1(intercept=0.006, phi=0.8, sigma=0.02, start=0.05)
ALPHA = 0.005
TEN_YEARS = Question(Portfolio(Pareto(2, 600), claim_rate=20, loading=0.1), (), (ALPHA,), (10,), 1, RATE)
# The normal score of a 99.9% interval.
SCORE = 3.29
TIMED_PATHS = 20_000


def cpu_seconds(question: Question) -> float:
    return best_seconds(lambda: solve(question), repeats=3, clock=time.process_time)


def against_simulation(tax: float, accuracy: float, target: int) -> None:
    """The simulation is timed on a few paths and scaled to those that its accuracy needs.

    It is asked only for the promised accuracy, and only to check a MIC that it is handed, both of which
    favour it. That accuracy is a 99.9% interval of ± `accuracy` on the MIC.
    """
    question = replace(TEN_YEARS, tax=tax)
    capital = solve(question)[0].capitals[0]
    assert capital.upper - capital.lower < 2 * accuracy * capital.value
    low, high = solve(replace(question, capitals=(capital.value, 1.05 * capital.value)))[0].probabilities
    elasticity = math.log(low.value / high.value) / math.log(1.05)
    paths = (SCORE / (accuracy * elasticity)) ** 2 * (1 - ALPHA) / ALPHA
    at_capital = replace(question, capitals=(capital.value,))
    timed = best_seconds(lambda: ruined_shares(at_capital, TIMED_PATHS), repeats=3, clock=time.process_time)
    ours, theirs = cpu_seconds(question), timed * paths / TIMED_PATHS
    report(
        f"Ten-year MIC with AR(1) interest and {f'{tax:.0%}' if tax else 'no'} tax, against simulating "
        f"{paths / 1e6:.1f} million paths claim by claim (±{accuracy:.1%})",
        f"{theirs / ours:,.0f} times ({ours:.3f} s against {theirs:.0f} s)",
        f"{target} times",
        theirs >= target * ours,
    )


def run_question(claim_rate: float, loading: float) -> Question:
    """The calibrated model of a run: ten horizons, fifty capitals and two alphas, with tax."""
    book = Portfolio(Lognormal(5.4, 2**0.5), claim_rate=claim_rate, loading=loading)
    deviation = math.sqrt(claim_rate * book.retained.moment(2))
    capitals = tuple(deviation * np.linspace(0, 12, 50))
    return Question(book, capitals, (ALPHA, 0.05), tuple(range(1, 11)), 1, RATE, tax=0.3)


def against_size(loading: float, name: str) -> None:
    small, large = run_question(100, 0.1), run_question(1e6, loading)
    ratio = cpu_seconds(large) / cpu_seconds(small)
    tracemalloc.start()
    solve(large)
    megabytes = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    report(
        f"Calibrated model, a million claims a year against a hundred, {name}",
        f"{ratio:.2f} times as long, {megabytes:.0f} MB of arrays",
        "at most 3 times, under 1 GB",
        ratio <= 3 and megabytes < 1000,
    )


def main() -> None:
    against_simulation(tax=0.0, accuracy=5e-3, target=300)
    against_simulation(tax=0.3, accuracy=2e-2, target=30)
    against_size(0.1, "at the same loading")
    against_size(0.001, "at the same loading in deviations")


if __name__ == "__main__":
    main()
