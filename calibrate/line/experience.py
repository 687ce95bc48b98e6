"""What a line's table says before any law is fitted."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from calibrate.counts.history import History
from calibrate.indexation import Indexing
from calibrate.line.covers import Policies
from calibrate.line.hidden_claims import HiddenClaims
from calibrate.records import Cover, Sickness
from calibrate.severity import Losses
from ruin.arrays import Array
from ruin.laws import Law

NOT_COUNTED = -1


def typical_loss(losses: Losses) -> float:
    return float(np.median(losses.value))


@dataclass(frozen=True)
class Experience:
    """The indexed `losses`, each with its indexed `policies` and its `period` in the `history`.

    A spell that began before the window tells of lengths but not of counts: its period is `NOT_COUNTED`.
    `covers` are next year's terms. A loss of 1 costs `unit`.
    """

    losses: Losses
    policies: Policies
    period: NDArray[np.intp]
    history: History
    indexing: Indexing
    covers: tuple[Cover, ...]
    hidden: HiddenClaims | None
    warnings: tuple[str, ...]
    unit: float = 1.0
    sickness: Sickness | None = None

    @property
    def paid(self) -> Array:
        """What each claim has cost so far."""
        return (self.losses.value - self.policies.deductible) * self.unit

    def steadied(self, ground_up: Law) -> Self:
        """With the years' mixes of floors pooled, if under this law they are too noisy to correct for."""
        if self.hidden is None or not self.hidden.has_noisy_eras(ground_up):
            return self
        warning = (
            "The mix of thresholds or deductibles changes between years, but too few claims lie above the "
            "highest ones to tell how that moved the claim rate. The rate is corrected for inflation alone."
        )
        return replace(self, hidden=self.hidden.pooled(), warnings=(*self.warnings, warning))

    def seen(self, ground_up: Law) -> Array | None:
        """The share of next year's claims that each period would have recorded. None if all of them."""
        return self.hidden.seen(ground_up) if self.hidden else None
