"""What a solver is asked: one portfolio, how its surplus moves, and the points wanted."""

from dataclasses import dataclass
from typing import Literal

from ruin.interest import AR1
from ruin.portfolio import Portfolio

Timing = Literal["middle", "advance"]


@dataclass(frozen=True)
class Question:
    """Ruin at each of `capitals` and the MIC at each of `alphas`, for each horizon (None: ultimate).

    `check_every` is in years, None for continuous checking. A number as `interest` is a constant yearly
    real rate, whose force is ln(1 + rate). `rough` trades accuracy (about 2% of a MIC) for speed, for
    the hundreds of solves that resampling needs.
    """

    portfolio: Portfolio
    capitals: tuple[float, ...] = ()
    alphas: tuple[float, ...] = ()
    horizons: tuple[float | None, ...] = (None,)
    check_every: float | None = None
    interest: float | AR1 = 0.0
    timing: Timing = "middle"
    tax: float = 0.0
    seed: int = 0
    rough: bool = False
