"""Splits a change in a value among its causes.

The causes are switched from old to new one at a time, and each is given the step that it makes. The result
depends on the order, so it is averaged over one order and its reverse. That is the Shapley value (Shapley,
1953) whenever causes interact only in pairs, from 2k values for k causes instead of 2^k. The parts add up to
the whole change, and swapping old and new only changes their signs.
"""

from collections.abc import Callable, Hashable, Sequence
from functools import cache
from typing import TypeVar

Cause = TypeVar("Cause", bound=Hashable)


def attribute(value: Callable[[frozenset[Cause]], float], causes: Sequence[Cause]) -> dict[Cause, float]:
    """`value(switched)` is the value with the causes in `switched` new and the others old."""
    known = cache(value)
    parts = dict.fromkeys(causes, 0.0)
    for order in (causes, causes[::-1]):
        for place, cause in enumerate(order):
            parts[cause] += (known(frozenset(order[: place + 1])) - known(frozenset(order[:place]))) / 2
    return parts
