"""The outcome of a statistical test."""

import math
from dataclasses import dataclass
from typing import Self

SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class Evidence:
    """A test, and a sentence on what it means here. Without a `pvalue`, `meaning` says why it was not run.

    `concern` is true when the outcome speaks against the model.
    """

    statistic: float | None
    pvalue: float | None
    concern: bool
    meaning: str

    @classmethod
    def of(
        cls, statistic: float, pvalue: float, *, rejected: str, kept: str, level: float = SIGNIFICANCE
    ) -> Self:
        """A test whose null hypothesis is that the model holds."""
        if not (math.isfinite(statistic) and math.isfinite(pvalue)):
            return cls.untested("The data varies too little for this test.")
        concern = bool(pvalue < level)
        return cls(float(statistic), float(pvalue), concern, rejected if concern else kept)

    @classmethod
    def untested(cls, reason: str) -> Self:
        return cls(None, None, False, reason)
