"""Totals and subtotals among the claims. One taken for a claim would be the largest of all."""

import math

import numpy as np
from numpy.typing import NDArray

from flows.ingest.account import Account
from flows.ingest.cells.column import Mask

# A printed total is of amounts that were rounded one by one, or is itself rounded.
_LABELLED_TOLERANCE = 1e-3
_UNLABELLED_TOLERANCE = 1e-6
_ROWS_FOR_A_SURE_SUM = 4


def set_aside_totals(
    account: Account, amounts: NDArray[np.float64], labelled: Mask, dated: Mask | None
) -> None:
    """`dated` marks the rows that have a date, in a listing that has dates.

    A row with a label and no date is a total. Any other must add up, since "Total" is also a company's name
    and an extent of damage.
    """
    valued = account.used & ~np.isnan(amounts)
    labelled = labelled & account.used
    undated = np.zeros_like(valued) if dated is None else ~dated
    suspects = np.flatnonzero(valued & (labelled | undated))
    plain = valued & ~labelled & ~undated
    totals = labelled & (undated | (~valued if dated is None else False))
    if len(suspects):
        adds_up = _adds_up(amounts, valued, suspects, labelled, undated)
        totals[suspects[adds_up]] = True
        if dated is None and plain.any():
            totals |= _summary_at_the_foot(labelled & ~totals, plain)
        if totals[suspects].any() and not adds_up.any():
            _warn_of_difference(account, amounts, valued & ~totals, int(np.flatnonzero(totals & valued)[0]))
    account.set_aside(totals, "total")
    if dated is None and not totals.any():
        _unlabelled_last_row(account, amounts, valued)


def _adds_up(
    amounts: NDArray[np.float64], valued: Mask, suspects: NDArray[np.intp], labelled: Mask, undated: Mask
) -> Mask:
    """Whether each suspect is the sum of the rows since the last total, until the next, or of all."""
    counted = valued & ~(labelled & undated)
    sums = np.concatenate([[0], np.cumsum(np.where(counted, amounts, 0))])
    counts = np.concatenate([[0], np.cumsum(counted, dtype=np.int32)])
    found = np.zeros(len(suspects), bool)
    start, in_totals = 0, 0.0
    for number, place in enumerate(suspects.tolist()):
        own = amounts[place] if counted[place] else 0.0
        end = suspects[number + 1] if number + 1 < len(suspects) else len(amounts)
        tolerance = _LABELLED_TOLERANCE if labelled[place] else _UNLABELLED_TOLERANCE
        candidates = [sums[place] - in_totals] if counts[place] > 1 else []
        if counts[place] - counts[start] > (
            0 if labelled[place] and (undated[place] or found[:number].any()) else 1
        ):
            candidates.append(sums[place] - sums[start])
        if counts[place] == 0 or (labelled[place] and undated[place]):
            candidates += [sums[-1] - own, sums[end] - sums[place + 1]]
        if any(math.isclose(amounts[place], total, rel_tol=tolerance) for total in candidates):
            found[number] = True
            start, in_totals = place + 1, in_totals + own
    # Where the label is an everyday value, some of its rows add up by chance.
    doubtful = labelled[suspects] & ~undated[suspects]
    if (doubtful & ~found).sum() > max(found.sum(), _ROWS_FOR_A_SURE_SUM):
        last = suspects[-1]
        found[doubtful] = False
        found[-1] |= math.isclose(amounts[last], sums[last], rel_tol=_UNLABELLED_TOLERANCE)
    return found


def _summary_at_the_foot(labelled: Mask, plain: Mask) -> Mask:
    """Labelled rows under the last claim, unless claims above them have such labels too."""
    last_claim = np.flatnonzero(plain)[-1]
    return np.zeros_like(labelled) if labelled[:last_claim].any() else labelled


def _warn_of_difference(account: Account, amounts: NDArray[np.float64], claims: Mask, total: int) -> None:
    """A count, a mean or an extreme lies within the claims' own range. A sum that does not is amiss."""
    if claims.any() and amounts[total] > max(amounts[claims].max(), claims.sum()):
        account.doubt(
            f"The total in {account.locate(total)} is {amounts[total]:,.2f}, but the rows add up to "
            f"{amounts[claims].sum():,.2f}. Check that the listing is complete."
        )


def _unlabelled_last_row(account: Account, amounts: NDArray[np.float64], valued: Mask) -> None:
    places = np.flatnonzero(valued)
    if np.count_nonzero(amounts[places]) <= _ROWS_FOR_A_SURE_SUM:
        return
    if math.isclose(amounts[places[-1]], amounts[places[:-1]].sum(), rel_tol=_UNLABELLED_TOLERANCE):
        account.set_aside(np.arange(len(amounts)) == places[-1], "total")
        account.warnings.append(
            f"The amount in {account.locate(places[-1])} is the sum of all the others, and is set aside as a total."
        )
