"""How often the tests of claim counts raise an alarm, on synthetic books whose truth is known."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd

from calibrate import Claims, calibrate_counts

BOOKS = 200
FIRST_MONTH = np.datetime64("2010-01")


@dataclass(frozen=True)
class Book:
    """`size` is the negative binomial's. `reported` holds the shares on record of the last months."""

    years: int = 10
    rate: float = 200
    size: float | None = None
    growth: float = 0.0
    season: float = 0.0
    reported: tuple[float, ...] = ()

    def claims(self, rng: np.random.Generator) -> Claims:
        months = np.arange(12 * self.years)
        edges = (FIRST_MONTH + np.arange(len(months) + 1)).astype("datetime64[D]")
        means = self.rate * np.diff(edges).astype(float) / 365.25 * (1 + self.growth) ** (months / 12)
        means *= 1 + self.season * np.cos(2 * np.pi * months / 12)
        if self.size:
            means *= np.repeat(rng.gamma(self.size, 1 / self.size, self.years), 12)
        means[len(months) - len(self.reported) :] *= self.reported
        return Claims(pd.DataFrame({"amount": 1.0, "date": np.repeat(edges[:-1], rng.poisson(means))}), "day")


CASES = {
    "Steady": Book(),
    "Steady, 3 years": Book(years=3),
    "Steady, 5 claims a year": Book(rate=5),
    "Steady, 20,000 claims a year": Book(rate=20_000),
    "Over-dispersed (size 25)": Book(size=25),
    "Over-dispersed (size 25), 4 years": Book(size=25, years=4),
    "Growing 5% a year": Book(growth=0.05),
    "Shrinking 10% a year": Book(growth=-0.1),
    "Season of ±30%": Book(season=0.3),
    "Last months 70%, 40% and 10% reported": Book(reported=(0.7, 0.4, 0.1)),
}
TESTS = ("dispersion", "trend", "season", "thin_end")


def main() -> None:
    print(f"| Truth | {' | '.join(TESTS)} |\n|{' --- |' * (1 + len(TESTS))}")
    for seed, (name, book) in enumerate(CASES.items()):
        rng, alarms = np.random.default_rng(seed), Counter[str]()
        for _ in range(BOOKS):
            tests = calibrate_counts(book.claims(rng)).tests
            alarms.update(test for test in TESTS if getattr(tests, test).concern)
        print(f"| {name} | {' | '.join(f'{alarms[test] / BOOKS:.1%}' for test in TESTS)} |", flush=True)


if __name__ == "__main__":
    main()
