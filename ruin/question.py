"""What a solver is asked: one portfolio, how its surplus moves, and the points wanted."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

from ruin.errors import InputError, require_alpha, require_not_negative, require_positive, require_share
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

    def __post_init__(self) -> None:
        for capital in self.capitals:
            require_not_negative("The capital", capital)
        for alpha in self.alphas:
            require_alpha(alpha)
        for horizon in self.horizons:
            if horizon is not None:
                require_positive("The horizon, in years,", horizon)
        if self.check_every is not None:
            require_positive("The time between checks, in years,", self.check_every)
        if not isinstance(self.interest, AR1) and not -1 < self.interest < math.inf:
            raise InputError(f"The real interest rate must be a fraction above -1, not {self.interest:g}.")
        if self.timing not in get_args(Timing):
            raise InputError(f"The timing must be 'middle' or 'advance', not {self.timing!r}.")
        require_share("The tax rate", self.tax)
        if self.seed < 0:
            raise InputError(f"The seed must be zero or a positive whole number, not {self.seed}.")
