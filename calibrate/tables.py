"""The checked tables that every fit starts from."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd

Precision = Literal["day", "month", "quarter", "year"]
# "irregular" is a list of changes: each value holds until the next.
Frequency = Literal["daily", "weekly", "monthly", "quarterly", "yearly", "irregular"]
SeriesKind = Literal["rate", "index", "exposure"]


@dataclass(frozen=True)
class Claims:
    """One row for each claim in use, in the money of its own day.

    `amount` (float, positive) is always there. The other columns exist only where the source has them:

    - `date` (datetime64): a period is given by its first day, and `precision` says which kind.
    - `threshold` (float): losses are recorded only from here up. The amount is the whole loss.
    - `deductible` (float): the amount is net of this.
    - `limit` (float, inf for none): the most that is paid after the deductible. An amount at it is censored.
    - `censored` (bool): the amount is only a lower bound.
    """

    frame: pd.DataFrame
    precision: Precision | None = None


@dataclass(frozen=True)
class Series:
    """`date` (datetime64, ascending, each once; a period by its first day) and `value` (float).

    Rates are fractions a year.
    """

    frame: pd.DataFrame
    frequency: Frequency
    kind: SeriesKind


@dataclass(frozen=True)
class Spells:
    """One row for each spell of sickness.

    `onset`, `entry` and `exit` are datetime64, with onset ≤ entry ≤ exit. A spell is seen only from
    `entry` on. `open` (bool) marks a spell that had not ended at `exit`, when it was last seen.
    """

    frame: pd.DataFrame
