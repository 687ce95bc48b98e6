"""The MIC of models near the calibrated one, solved quickly and scaled to agree with the exact headline."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from ruin.engine import solve
from ruin.estimate import Profile
from ruin.portfolio import Line, Portfolio
from ruin.question import Question

# A larger gap between the quick and the exact MIC is one near zero, where a ratio means nothing.
LARGEST_CORRECTION = 0.1


class Point(NamedTuple):
    horizon: int
    alpha: float


@dataclass(frozen=True)
class Nearby:
    """`question` is the calibrated model's. Its MICs are `exact`, and `quick` when it is solved roughly."""

    question: Question
    headline: Point
    exact: dict[Point, float | None]
    quick: dict[Point, float | None]

    @classmethod
    def around(cls, question: Question, exact: Sequence[Profile], horizon: int) -> Self:
        quick = dataclasses.replace(question, rough=True)
        return cls(quick, Point(horizon, question.alphas[0]), _by_point(exact), _by_point(solve(quick)))

    @property
    def lines(self) -> tuple[Line, ...]:
        return self.question.portfolio.lines

    def with_line(self, position: int, line: Line) -> Portfolio:
        return Portfolio.of((*self.lines[:position], line, *self.lines[position + 1 :]))

    def capitals(self, **changes: Any) -> dict[Point, float | None]:
        """The MIC at each horizon and alpha, with these fields of the question changed."""
        changed = dataclasses.replace(self.question, **changes)
        if changed == self.question:
            return self.exact
        return {point: self._scaled(point, capital) for point, capital in _by_point(solve(changed)).items()}

    def capital(self, **changes: Any) -> float | None:
        return self.capitals(**changes)[self.headline]

    def _scaled(self, point: Point, capital: float | None) -> float | None:
        exact, quick = self.exact[point], self.quick[point]
        if capital and exact and quick and abs(exact / quick - 1) <= LARGEST_CORRECTION:
            return capital * (exact / quick)
        return capital


def _by_point(profiles: Sequence[Profile]) -> dict[Point, float | None]:
    return {
        Point(round(profile.horizon or 0), mic.alpha): mic.value
        for profile in profiles
        for mic in profile.capitals
    }
