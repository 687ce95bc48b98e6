"""The speed of continuous checking, against its peers and against the size of the book.

    python -m benchmarks.engine

The peers are optional. actuar needs Rscript on the path. aggregate may live in an environment of its own:
set AGGREGATE_PYTHON to that interpreter. Times are processor times, the shortest of several runs.
"""

import math
import os
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks.harness import best_seconds, report

# isort: split
import numpy as np

from ruin import Lognormal, MixedExponential, Pareto, Portfolio, Question, ruin_probability, solve

PEERS = Path(__file__).parent / "peers"
# By inversion of the transform, apart from the engine.
LOGNORMAL_RUIN = 0.2968049082
RUN_HORIZONS = (1.0, 5.0, 10.0, None)
RUN_MODELS = {"classical": (0.0, 0.0), "continuous": (0.07, 0.3)}


def seconds(work: Callable[[], object], repeats: int) -> float:
    return best_seconds(work, repeats, time.process_time)


def peer(*command: str | Path) -> list[float] | None:
    try:
        done = subprocess.run(command, capture_output=True, check=True, encoding="utf-8")
    except (OSError, subprocess.CalledProcessError):
        return None
    return [float(word) for word in done.stdout.splitlines()[-1].split()]


def against_aggregate() -> None:
    work, target = "Ultimate ruin, lognormal claims", "100 times aggregate, at an error of 1e-5"
    theirs = peer(os.environ.get("AGGREGATE_PYTHON", sys.executable), PEERS / "aggregate_ruin.py")
    if theirs is None:
        print(f"| {work} | aggregate is not installed | {target} | not run |")
        return

    def compute() -> float:
        return ruin_probability(
            Portfolio(Lognormal(5.4, math.sqrt(2)), claim_rate=20, loading=0.1), 25_000
        ).value

    (whole, last_step, their_value), ours = theirs, seconds(compute, 200)
    error = abs(compute() / LOGNORMAL_RUIN - 1)
    measured = (
        f"{whole / ours:.0f} times: {ours * 1e3:.1f} ms at an error of {error:.0e}, "
        f"against {whole * 1e3:.0f} ms "
        f"({last_step * 1e3:.0f} ms once its grid is built) at {abs(their_value / LOGNORMAL_RUIN - 1):.1e}"
    )
    report(work, measured, target, whole / ours >= 100 and error <= 1e-5)


def against_actuar() -> None:
    work, target = "Mixed exponential claims, 1,000 capitals", "faster than actuar"
    theirs = peer("Rscript", PEERS / "actuar_ruin.R")
    if theirs is None:
        print(f"| {work} | actuar is not installed | {target} | not run |")
        return
    capitals = np.linspace(0, 1e5, 1000)

    def compute() -> list[float]:
        book = Portfolio(MixedExponential(0.1, 2400, 400), claim_rate=20, premium=13_200)
        return [answer.value for answer in ruin_probability(book, capitals)]

    ours, difference = seconds(compute, 100), np.abs(np.divide(compute(), theirs[1:]) - 1).max()
    measured = (
        f"{theirs[0] / ours:.1f} times: {ours * 1e3:.1f} ms against {theirs[0] * 1e3:.1f} ms, "
        f"agreeing to {difference:.0e}"
    )
    report(work, measured, target, ours < theirs[0])


def run_question(claim_rate: float, interest: float, tax: float) -> Question:
    """What a run asks of a model, on claims like the Danish fire losses."""
    book = Portfolio(Pareto(1.64, 0.52).above(1), claim_rate=claim_rate, loading=0.2)
    question = Question(book, (), (0.005,), (10.0,), interest=interest, tax=tax)
    capitals = np.linspace(0, 1.5 * (solve(question)[0].capitals[0].value or 1), 50)
    return Question(book, tuple(capitals), (0.005, 0.05), RUN_HORIZONS, interest=interest, tax=tax)


def size_of_book() -> None:
    for name, terms in RUN_MODELS.items():
        small, large = (partial(solve, run_question(claim_rate, *terms)) for claim_rate in (100, 1e6))
        few, many = seconds(small, 3), seconds(large, 3)
        tracemalloc.start()
        large()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        measured = f"{many / few:.1f} times: {many:.2f} s against {few:.2f} s; {peak / 1e6:.0f} MB of arrays"
        work = f"A million claims a year against a hundred, `{name}`"
        report(work, measured, "at most 3 times, under 1 GB", many <= 3 * few and peak < 1e9)


def start_up() -> None:
    libraries = "import numpy, scipy.special, scipy.optimize, scipy.fft"
    command = "ruin --severity lognormal:mu=5.4,sigma=1.4 --claim-rate 20 --loading 0.1 --capital 25000"
    program = ["-c", "from flows.cli.main import main; main()", *command.split()]
    floor, whole = math.inf, math.inf
    # Taking turns lets both meet the same load on the machine.
    for _ in range(7):
        floor, whole = min(floor, _process_seconds(["-c", libraries])), min(whole, _process_seconds(program))
    measured = f"{whole / floor:.2f} times: {whole:.2f} s against {floor:.2f} s"
    report(
        "`ruincal ruin`, whole process", measured, "at most twice the libraries' import", whole <= 2 * floor
    )


def _process_seconds(arguments: list[str]) -> float:
    def children() -> float:
        times = os.times()
        # Windows does not report the processor time of children.
        return times.children_user + times.children_system if os.name == "posix" else time.perf_counter()

    return best_seconds(
        lambda: subprocess.run([sys.executable, *arguments], capture_output=True, check=True), 1, children
    )


if __name__ == "__main__":
    against_aggregate()
    against_actuar()
    size_of_book()
    start_up()
