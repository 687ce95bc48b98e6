"""What the fitter needs to know of a family of laws."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from calibrate.severity.tally import Points, Tally
from ruin.arrays import Array
from ruin.laws import Law


class Family(ABC):
    """A family in free coordinates θ, for amounts in the unit of a tally.

    The coordinates are chosen so that a step of 1 is large in each, and so that the ridges along which
    a fit runs off to a limiting law are straight. `lower` and `upper` stop such a fit while its
    parameters are still numbers. `log_density` and `log_survival` take many θ at once: each coordinate
    is a column, which broadcasts against the row of points.
    """

    name: ClassVar[str]
    title: ClassVar[str]
    lower: tuple[float, ...]
    upper: tuple[float, ...]

    def __init__(self, tally: Tally) -> None:
        self.unit = tally.unit
        self.origin = tally.origin

    @abstractmethod
    def log_density(self, theta: Array, at: Points) -> Array: ...

    @abstractmethod
    def log_survival(self, theta: Array, at: Points) -> Array: ...

    @abstractmethod
    def starts(self, tally: Tally) -> Sequence[Sequence[float]]:
        """Guesses of θ, one of which leads to the highest maximum."""

    @abstractmethod
    def parameters(self, theta: Array) -> dict[str, float]:
        """The law's own parameters, in money."""

    @abstractmethod
    def law(self, parameters: dict[str, float]) -> Law: ...


def softplus(z: Array) -> Array:
    """ln(1 + e^z), twice as fast as numpy's logaddexp."""
    return np.maximum(z, 0.0) + np.log1p(np.exp(-np.abs(z)))
