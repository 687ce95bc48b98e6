"""Results: every number comes with an interval and the kind of that interval."""

from dataclasses import dataclass
from typing import Literal

# "bound" is proved, "numerical" is an estimate of the method's error, "simulation" holds 99.9% of the time.
IntervalKind = Literal["bound", "numerical", "simulation"]


@dataclass(frozen=True, init=False)
class Estimate:
    """A computed value whose truth lies between `lower` and `upper`.

    `note` explains a special answer, such as certain ruin. `warning` says that the interval is wider
    than the method aims for.
    """

    value: float
    lower: float
    upper: float
    kind: IntervalKind
    method: str
    note: str | None = None
    warning: str | None = None

    def __init__(
        self,
        value: float,
        lower: float,
        upper: float,
        kind: IntervalKind,
        method: str,
        note: str | None = None,
        warning: str | None = None,
    ) -> None:
        # A frozen dataclass's own __init__ would take longer than the formulas, on a curve of many capitals.
        vars(self).update(
            value=value, lower=lower, upper=upper, kind=kind, method=method, note=note, warning=warning
        )

    def __float__(self) -> float:
        return self.value


@dataclass(frozen=True)
class Capital:
    """The smallest capital at which the probability of ruin is at most `alpha`.

    Where no capital is enough, `value` and its interval are None and `note` says why.
    """

    alpha: float
    value: float | None
    lower: float | None
    upper: float | None
    kind: IntervalKind
    method: str
    note: str | None = None
    warning: str | None = None


@dataclass(frozen=True)
class Profile:
    """The answers at one horizon (None: ultimate), in the order of the capitals and alphas asked."""

    horizon: float | None
    probabilities: tuple[Estimate, ...]
    capitals: tuple[Capital, ...]
