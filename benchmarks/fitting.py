"""The speed of claim-size fits: against R's fitdistrplus, and as the number of claims grows.

    python -m benchmarks.fitting [FRENCH_MOTOR.csv]

The French motor claims are `freMTPL2sev` of the R package CASdatasets, with a column ClaimAmount. They
cannot be shipped, so without the file that row is left out. Both sides are timed in CPU seconds, without
their start-up or the reading of the file.
"""

import argparse
import shutil
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import best_seconds, report
from calibrate.severity import Losses, fit_severity
from calibrate.severity.families import PARAMETRIC
from calibrate.severity.likelihood import fit_quickly
from calibrate.severity.tally import COARSE, Grouping
from ruin.laws import Burr

DANISH = Path(__file__).parents[1] / "data" / "danish" / "danish_fire.csv"
SIX_FAMILIES = ("exponential", "gamma", "weibull", "lognormal", "pareto", "burr")
REFITS = 200
TIMES_FASTER, TIMES_SLOWER = 5, 15

# fitdist needs amounts near 1, and starting values for actuar's laws.
R_FRENCH = """
x <- read.csv(path)$ClaimAmount / 1000
work <- function() {
  for (law in c("exp", "gamma", "weibull", "lnorm")) fitdist(x, law)
  fitdist(x, "pareto", start = list(shape = 2, scale = 2))
  fitdist(x, "burr", start = list(shape1 = 1, shape2 = 1.5, scale = 1))
}
"""
R_DANISH = f"""
fit <- fitdist(read.csv(path)[[2]], "pareto", start = list(shape = 2, scale = 2))
work <- function() bootdist(fit, bootmethod = "nonparam", niter = {REFITS})
"""


def r_seconds(script: str, data: Path) -> float:
    program = (
        "suppressMessages({library(fitdistrplus); library(actuar)}); path <- commandArgs(TRUE)[1]\n"
        f"{script}\n"
        "cat(min(replicate(3, sum(system.time(suppressWarnings(work()))[1:2]))))"
    )
    done = subprocess.run(
        ["Rscript", "-", str(data)], input=program, capture_output=True, encoding="utf-8", check=True
    )
    return float(done.stdout.split()[-1])


def cpu_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    return best_seconds(work, repeats, time.process_time)


def compare(work: str, ours: float, theirs: float) -> None:
    measured = f"{theirs / ours:.1f} times as fast ({ours:.3f} s against {theirs:.2f} s)"
    report(work, measured, f"{TIMES_FASTER} times fitdistrplus", theirs >= TIMES_FASTER * ours)


def french(path: Path) -> None:
    """Our side also measures each fit's distances, scores its tail, chooses a law and prepares the plots."""
    losses = Losses.of(pd.read_csv(path)["ClaimAmount"])
    ours = cpu_seconds(lambda: fit_severity(losses, SIX_FAMILIES, tests=False))
    compare("Six fits to the French motor claims", ours, r_seconds(R_FRENCH, path))


def danish() -> None:
    """Claims drawn with replacement, grouped afresh and refitted, as each step of a bootstrap test does."""
    losses, pareto = Losses.of(pd.read_csv(DANISH).iloc[:, 1]), PARAMETRIC["pareto"]

    def refit() -> None:
        rng = np.random.default_rng(0)
        fit = fit_quickly(pareto, Grouping(losses, COARSE).tally())
        for _ in range(REFITS):
            sample = losses.take(rng.integers(len(losses), size=len(losses)))
            fit_quickly(pareto, Grouping(sample, COARSE, fit.tally.unit).tally(), fit)

    compare(f"{REFITS} Pareto refits to the Danish claims", cpu_seconds(refit), r_seconds(R_DANISH, DANISH))


def growth() -> None:
    """Every family, with its tests, on synthetic claims."""
    claims = Burr(shape1=1.2, shape2=1.6, scale=1000).sample(1_000_000, np.random.default_rng(0))
    small, large = (
        cpu_seconds(lambda count=count: fit_severity(Losses.of(claims[:count])), repeats=1)
        for count in (100_000, 1_000_000)
    )
    measured = f"{large / small:.1f} times as long ({large:.1f} s against {small:.1f} s)"
    met = large <= TIMES_SLOWER * small
    report("Fitting a million claims against 100,000", measured, f"at most {TIMES_SLOWER} times", met)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("french_motor", type=Path, nargs="?")
    path = parser.parse_args().french_motor
    if shutil.which("Rscript") is None:
        print("Rscript is not installed, so the comparisons with fitdistrplus are left out.")
    else:
        if path is not None:
            french(path)
        danish()
    growth()


if __name__ == "__main__":
    main()
