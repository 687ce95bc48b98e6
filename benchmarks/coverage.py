"""How often the 90% interval of the one-year MIC holds the true MIC, for synthetic companies.

Each company has ten years of Poisson claims and a premium 5% over its true expected claims. It goes
through the product's own calibration and resampling, with the law chosen automatically.

Only the verdict is wanted, so a company's resampling stops once enough resamples have fallen beyond the
truth to put it inside the interval. That gives the same verdict as all the resamples would.

    python -m benchmarks.coverage [--companies 200] [--keep FILE]

With `--keep`, each verdict is appended to FILE, and a later run goes on from there.
"""

import argparse
import json
import math
from dataclasses import asdict, dataclass
from datetime import date
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import report
from calibrate.line import CalibratedLine, calibrate_line
from calibrate.tables import Claims
from calibrate.terms import LineTerms
from calibrate.uncertainty.resampling import RESAMPLES, Resampler, capitals_of, rough_question
from calibrate.uncertainty.summary import correction, end_rank
from ruin import Portfolio, Question, solve
from ruin.laws import Gamma, Law, Lognormal, Mixture, Pareto

TRUE_LAWS: dict[str, Law] = {
    "gamma": Gamma(shape=2, scale=500),
    "lognormal": Lognormal(mu=7, sigma=1.2),
    "Pareto": Pareto(shape=2.5, scale=1500),
    # Outside every family that is fitted.
    "lognormal with 10% Pareto": Mixture(
        (Lognormal(mu=7, sigma=0.8), Pareto(shape=2, scale=4400)), (0.9, 0.1)
    ),
}
SIZES = (500, 5000)
START, END, YEARS = date(2011, 1, 1), date(2020, 12, 31), 10
LOADING, ALPHA = 0.05, 0.005
TARGET = (0.85, 0.95)


@dataclass(frozen=True)
class Verdict:
    """`side` is where the truth fell: "inside", "above" or "below" the interval."""

    law: str
    size: int
    company: int
    selected: str
    estimate: float
    truth: float
    side: str


def one_year(portfolio: Portfolio, seed: int = 0) -> Question:
    return Question(portfolio, alphas=(ALPHA,), horizons=(1.0,), check_every=1.0, seed=seed)


def true_book(law: str, size: int) -> Portfolio:
    return Portfolio(TRUE_LAWS[law], claim_rate=size / YEARS, loading=LOADING)


def calibrated_company(law: str, size: int, company: int) -> CalibratedLine:
    rng = np.random.default_rng([list(TRUE_LAWS).index(law), size, company])
    count = rng.poisson(size)
    days = np.sort(rng.integers((END - START).days + 1, size=count))
    frame = pd.DataFrame({"amount": TRUE_LAWS[law].sample(count, rng), "date": np.datetime64(START) + days})
    terms = LineTerms(premium=true_book(law, size).net_premium, start=START, end=END, constant_prices=True)
    return calibrate_line(Claims(frame, "day"), terms, tests=False)


def side_of_truth(line: CalibratedLine, question: Question, estimate: float, truth: float) -> str:
    """The interval always holds the estimate, so only its end towards the truth is in doubt."""
    factor = correction(capitals_of(solve(rough_question(question)))[0][0], estimate)
    resampler, wanted = Resampler([line], None, question), end_rank(RESAMPLES)
    for number in range(RESAMPLES):
        capital = factor * resampler.draw(number).capitals[0][0]
        wanted -= capital >= truth if truth > estimate else capital <= truth
        if not wanted:
            return "inside"
    return "above" if truth > estimate else "below"


def judge(law: str, size: int, company: int, truth: float) -> Verdict:
    line = calibrated_company(law, size, company)
    question = one_year(Portfolio.of([line.line]), seed=company)
    estimate = capitals_of(solve(question))[0][0]
    side = side_of_truth(line, question, estimate, truth)
    return Verdict(law, size, company, line.fit.severity.selected, estimate, truth, side)


def study(companies: int, keep: Path | None) -> list[Verdict]:
    kept = keep.read_text(encoding="utf-8").splitlines() if keep and keep.exists() else []
    verdicts = [Verdict(**json.loads(row)) for row in kept]
    done = {(each.law, each.size, each.company) for each in verdicts}
    truths = {
        cell: capitals_of(solve(one_year(true_book(*cell))))[0][0] for cell in product(TRUE_LAWS, SIZES)
    }
    for company, (law, size) in product(range(companies), truths):
        if (law, size, company) in done:
            continue
        verdicts.append(judge(law, size, company, truths[law, size]))
        if keep:
            with keep.open("a", encoding="utf-8") as file:
                print(json.dumps(asdict(verdicts[-1])), file=file)
    return verdicts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--companies", type=int, default=200)
    parser.add_argument("--keep", type=Path)
    arguments = parser.parse_args()
    verdicts = study(arguments.companies, arguments.keep)
    for law, size in product(TRUE_LAWS, SIZES):
        sides = [each.side for each in verdicts if (each.law, each.size) == (law, size)]
        inside, above, below = (sides.count(side) / len(sides) for side in ("inside", "above", "below"))
        error = math.sqrt(inside * (1 - inside) / len(sides))
        measured = f"{inside:.1%} ± {error:.1%} of {len(sides)} (truth above {above:.1%}, below {below:.1%})"
        report(f"Coverage, {law}, {size:,} claims", measured, "85% to 95%", TARGET[0] <= inside <= TARGET[1])


if __name__ == "__main__":
    main()
