"""One resample: claims, counts and rates drawn and refitted, and the question asked again.

The premium stays fixed in money. A fixed loading would move it with the mean claim, and hide the
uncertainty of that mean.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from calibrate.severity import LawSampler
from ruin.engine import solve
from ruin.estimate import Profile
from ruin.portfolio import Portfolio
from ruin.question import Question

if TYPE_CHECKING:
    from calibrate.line import CalibratedLine
    from calibrate.rates import CalibratedRates

# With 199, the ends of a 90% interval are exactly the tenth value from each end.
RESAMPLES = 199
# Each resample's ruin curve is kept from this share of the least MIC to this multiple of the greatest.
CURVE_FROM, CURVE_TO = 1 / 8, 3.0
POINTS_PER_DOUBLING = 4


@dataclass(frozen=True)
class Resample:
    """The family chosen for each line, and for each horizon the MICs and a curve of ruin against capital.

    A MIC is infinite where no capital is enough.
    """

    number: int
    families: tuple[str, ...]
    infinite_mean: bool
    capitals: tuple[tuple[float, ...], ...]
    probabilities: tuple[tuple[float, ...], ...]


class Resampler:
    """Draws resamples of a calibrated model. Each depends only on the question's seed and its own number."""

    def __init__(
        self, lines: Sequence["CalibratedLine"], rates: "CalibratedRates | None", question: Question
    ) -> None:
        self._lines, self._rates = lines, rates
        self._samplers = [LawSampler(line.losses, line.families) for line in lines]
        self._question = rough_question(question)

    def draw(self, number: int) -> Resample:
        question = self._question
        # A stream for the rates and one for each line, so that changing one leaves the others' draws alone.
        seeds = np.random.SeedSequence([question.seed, number]).spawn(1 + len(self._lines))
        for_rates, *for_lines = (np.random.default_rng(seed) for seed in seeds)
        laws = [sampler.draw(rng) for sampler, rng in zip(self._samplers, for_lines, strict=True)]
        lines = [
            line.resample(rng, drawn.law)
            for line, rng, drawn in zip(self._lines, for_lines, laws, strict=True)
        ]
        portfolio = Portfolio.of(lines, question.portfolio.dependence)
        interest = question.interest if self._rates is None else self._rates.resample(for_rates)
        profiles = solve(replace(question, portfolio=portfolio, interest=interest))
        return Resample(
            number,
            families=tuple(drawn.family for drawn in laws),
            infinite_mean=any(line.retained.tail_index <= 1 for line in lines),
            capitals=capitals_of(profiles),
            probabilities=tuple(tuple(each.value for each in profile.probabilities) for profile in profiles),
        )


def resample_batch(
    lines: Sequence["CalibratedLine"], rates: "CalibratedRates | None", question: Question, numbers: range
) -> tuple[Resample, ...]:
    """The resamples with these `numbers`, which are the same however the work is split into batches."""
    resampler = Resampler(lines, rates, question)
    return tuple(resampler.draw(number) for number in numbers)


def capitals_of(profiles: Sequence[Profile]) -> tuple[tuple[float, ...], ...]:
    return tuple(
        tuple(math.inf if capital.value is None else capital.value for capital in profile.capitals)
        for profile in profiles
    )


def rough_question(question: Question) -> Question:
    """What each resample is asked: the MICs, and ruin at zero and on a ladder of capitals around them."""
    rough = replace(question, capitals=(), rough=True)
    needed = [capital for row in capitals_of(solve(rough)) for capital in row if 0 < capital < math.inf]
    if not needed:
        # With no capital needed, the scale is the spread of a year's claims.
        needed = [
            max(line.retained.typical * math.sqrt(1 + line.claim_rate) for line in rough.portfolio.lines)
        ]
    least, greatest = CURVE_FROM * min(needed), CURVE_TO * max(needed)
    points = math.ceil(POINTS_PER_DOUBLING * math.log2(greatest / least)) + 1
    return replace(rough, capitals=(0.0, *np.geomspace(least, greatest, points).tolist()))
