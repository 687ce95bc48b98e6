"""How finely the law of a period's claims is tabulated."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Resolution:
    """`points` is the length of an FFT and `step` the distance between knots, in log odds.

    Probabilities below `floor` are too near rounding error, and come from the tail's asymptote instead.
    A window with more than `crowding` of the probability in its first sixteenth gets a narrower one, and
    the first may be widened by up to `stretch`, to reach the floor at once.
    """

    points: int
    step: float
    floor: float
    crowding: float
    stretch: float = 1.0

    @classmethod
    def at(cls, level: int) -> "Resolution":
        """Each level halves the steps. The floor moves too, so that comparing levels also tests it."""
        return cls(1024 << level, 0.16 / 2**level, 10.0 ** -min(9 + level, 11), 2e-5 / 4**level)

    @classmethod
    def rough(cls, floor: float) -> "Resolution":
        """For most books, a single short FFT."""
        return cls(1024, 0.25, floor, crowding=0.2, stretch=4.0)
