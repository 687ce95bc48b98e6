"""How finely the law of a period's claims is tabulated."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Resolution:
    """`points` is the length of an FFT and `step` the distance between knots, in log odds.

    Probabilities below `floor` are too near rounding error, and come from the tail's asymptote instead.
    """

    points: int
    step: float
    floor: float

    @classmethod
    def at(cls, level: int) -> "Resolution":
        """Each level halves the steps. The floor moves too, so that comparing levels also tests it."""
        return cls(1024 << level, 0.16 / 2**level, 10.0 ** -min(9 + level, 11))
