"""How to read a source: the claim and series flags, which are also the study's keys.

Whatever is None is detected. This module imports no table library, so that a study is checked quickly.
"""

from typing import Literal

from pydantic import BaseModel, ConfigDict

Unit = Literal["percent", "fraction", "index"]


class Strict(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Query(Strict):
    """A SQL query. The database's URL stays in the environment variable `url_env`."""

    url_env: str
    query: str


class FileOptions(Strict):
    """What a file can leave open."""

    date_format: str | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None
    skip_bad_rows: bool = False


class ClaimOptions(FileOptions):
    """A text names a column; a number holds for every claim."""

    amount: str | None = None
    date: str | None = None
    id: str | None = None
    threshold: float | str | None = None
    deductible: float | str | None = None
    limit: float | str | None = None
    censored: str | None = None


class SeriesOptions(FileOptions):
    column: str | None = None
    unit: Unit | None = None


class SpellOptions(FileOptions):
    """`outcome` names the column that says how a spell ended; `open_values` are its marks for "not yet"."""

    onset: str | None = None
    entry: str | None = None
    exit: str | None = None
    outcome: str | None = None
    open_values: tuple[str, ...] | None = None
