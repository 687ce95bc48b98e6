"""What is paid on a claim, given the mix of thresholds, deductibles and limits that it is written on."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from calibrate.records import Cover
from ruin.arrays import Array
from ruin.errors import InputError
from ruin.laws import Law, Mixture

# Each part of a mixture costs the engine as much as a whole law does.
MOST_COVERS = 24
_NARROWEST_BIN = 0.02
_WIDENING = 1.2
# A limit shapes the tail, and a threshold or a deductible hardly does, so limits get the narrower bins.
_BIN_WIDTHS = (3.0, 3.0, 1.0)


@dataclass(frozen=True)
class Groups:
    """Rows merged into groups: the mean row of each, and the group of every row."""

    centres: Array
    members: NDArray[np.intp]

    @classmethod
    def of(cls, rows: Array, most: int, widths: Sequence[float]) -> Self:
        """Equal rows, or if those are too many, rows in one logarithmic bin. 0 and inf keep to themselves."""
        members = _equal_rows(rows)
        distinct, repeats = rows[np.unique(members, return_index=True)[1]], np.bincount(members)
        if len(distinct) <= most:
            return cls(distinct, members)
        with np.errstate(divide="ignore"):
            places = np.log(distinct) / widths
        width = _NARROWEST_BIN
        while (bins := _equal_rows(np.floor(_from_lowest(places) / width))).max() >= most:
            width *= _WIDENING
        sums = [np.bincount(bins, column * repeats) for column in distinct.T]
        return cls(np.column_stack(sums) / np.bincount(bins, repeats)[:, None], bins[members])


@dataclass(frozen=True)
class Policies:
    """Each claim's `threshold` and `deductible` (0 for none) and `limit` (inf for none)."""

    threshold: Array
    deductible: Array
    limit: Array

    def __getitem__(self, rows: NDArray[np.bool_]) -> Self:
        return type(self)(self.threshold[rows], self.deductible[rows], self.limit[rows])

    def scaled(self, factors: Array) -> Self:
        return type(self)(self.threshold * factors, self.deductible * factors, self.limit * factors)

    @property
    def floor(self) -> Array:
        return np.maximum(self.threshold, self.deductible)

    @cached_property
    def kinds(self) -> int:
        """How many different sets of terms there are."""
        return int(_equal_rows(np.column_stack([self.floor, self.deductible, self.limit])).max()) + 1

    def covers(self) -> tuple[Cover, ...]:
        """The mix, most common first, with similar terms merged if there are more than `MOST_COVERS`."""
        binding = np.where(self.threshold > self.deductible, self.threshold, 0.0)
        groups = Groups.of(np.column_stack([binding, self.deductible, self.limit]), MOST_COVERS, _BIN_WIDTHS)
        shares = np.bincount(groups.members) / len(groups.members)
        covers = (
            Cover(threshold, deductible, limit if math.isfinite(limit) else None, share)
            for (threshold, deductible, limit), share in zip(
                groups.centres.tolist(), shares.tolist(), strict=True
            )
        )
        return tuple(sorted(covers, key=lambda cover: -cover.share))


def paid_law(ground_up: Law, covers: Sequence[Cover], unit: float, max_loss: float | None) -> Law:
    """The law of a claim that is recorded and paid. A loss of 1 costs `unit`, as a day costs the benefit."""
    reached = [cover for cover in covers if max(cover.threshold, cover.deductible) < ground_up.maximum]
    if not reached:
        raise InputError("The fitted law never reaches next year's thresholds. Choose another family.")
    laws = [_paid_on(cover, ground_up) for cover in reached]
    shares = np.array([cover.share for cover in reached])
    law = (laws[0] if len(laws) == 1 else Mixture(laws, shares / shares.sum())).scaled(unit)
    return law if max_loss is None else law.capped(max_loss)


def _paid_on(cover: Cover, ground_up: Law) -> Law:
    law = ground_up.above(cover.threshold) if cover.threshold else ground_up
    law = law.excess_over(cover.deductible) if cover.deductible else law
    return law if cover.limit is None else law.capped(cover.limit)


def _equal_rows(rows: Array) -> NDArray[np.intp]:
    frame = pd.DataFrame(rows)
    return np.asarray(frame.groupby(list(frame.columns)).ngroup(), dtype=np.intp)


def _from_lowest(places: Array) -> Array:
    """Measured from each column's lowest finite value, so that the bins do not depend on the currency."""
    finite = np.isfinite(places)
    return np.asarray(
        places - np.where(finite.any(axis=0), places.min(axis=0, where=finite, initial=np.inf), 0)
    )
