"""How to read a source: the claim and series flags, which are also the study's keys.

Whatever is None is detected. This module imports no table library, so that a study is checked quickly.
"""

import datetime
import math
import re
from typing import Literal

from pydantic import BaseModel, ConfigDict, ValidationInfo, field_validator

Unit = Literal["percent", "fraction", "basis-points", "index"]
Mark = Literal[".", ","]
SERIAL_DATES = "excel"
NAMED_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
ONE_COLUMN = "none"


class Strict(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Query(Strict):
    """A SQL query. The database's URL stays in the environment variable `url_env`."""

    model_config = ConfigDict(hide_input_in_errors=True)

    url_env: str
    query: str

    @field_validator("url_env")
    @classmethod
    def _names_a_variable(cls, name: str) -> str:
        if not re.fullmatch(r"\w+", name):
            raise ValueError("give the name of an environment variable that holds the URL, never the URL")
        return name


class FileOptions(Strict):
    """What a file can leave open."""

    date_format: str | None = None
    decimal: Mark | None = None
    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None
    skip_bad_rows: bool = False

    @field_validator("date_format")
    @classmethod
    def _has_a_year(cls, pattern: str | None) -> str | None:
        if pattern is None or pattern == SERIAL_DATES:
            return pattern
        # People also write dd/mm/yyyy.
        if "%" not in pattern:
            codes = {"yyyy": "%Y", "yy": "%y", "mmm": "%b", "mm": "%m", "m": "%m", "dd": "%d", "d": "%d"}
            pattern = re.sub("|".join(codes), lambda found: codes[found[0]], pattern.lower())
        fields = re.findall("%(.?)", pattern)
        known = set(fields) <= set("YymdbBjqHIMSfpzZaA") and len(set(fields)) == len(fields)
        if not known or not {"Y", "y"} & set(fields):
            raise ValueError("write a format with a year, such as %d/%m/%Y or %m/%d/%y, or excel")
        return pattern

    @field_validator("decimal", mode="before")
    @classmethod
    def _named_mark(cls, mark: object) -> object:
        return {"comma": ",", "point": ".", "dot": "."}.get(mark, mark) if isinstance(mark, str) else mark

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            "a".encode(name if name is not None else "utf-8")
        except (LookupError, ValueError):
            raise ValueError("name an encoding such as utf-8, utf-16 or cp1252") from None
        return name

    @field_validator("separator")
    @classmethod
    def _one_character(cls, separator: str | None) -> str | None:
        if separator is None or separator == ONE_COLUMN:
            return separator
        separator = NAMED_SEPARATORS.get(separator, separator)
        if len(separator) != 1 or not separator.isascii() or separator in '"\r\n\0':
            raise ValueError("give one character, or tab, space or none")
        return separator


class ClaimOptions(FileOptions):
    """A text names a column; a number holds for every claim. `date` may join columns, as in Year+Month."""

    amount: str | None = None
    date: str | None = None
    id: str | None = None
    threshold: float | str | None = None
    deductible: float | str | None = None
    limit: float | str | None = None
    censored: str | None = None

    @field_validator("threshold", "deductible", "limit")
    @classmethod
    def _number_or_column(cls, given: float | str | None, field: ValidationInfo) -> float | str | None:
        if given is None:
            return None
        try:
            number = float(given)
        except ValueError:
            return given
        if not math.isfinite(number) or number < 0 or (number == 0 and field.field_name == "limit"):
            raise ValueError("give a positive amount, or the name of a column")
        return number


class SeriesOptions(FileOptions):
    """`column` is a column, a row of a wide table, or the labels of one series in a long table."""

    column: str | None = None
    date: str | None = None
    unit: Unit | None = None


class SpellOptions(FileOptions):
    """`outcome` names the column that says how a spell ended; `open_values` are its marks for "not yet".

    Spells without an exit date are open, and were last seen on `observed_to`.
    """

    onset: str | None = None
    entry: str | None = None
    exit: str | None = None
    outcome: str | None = None
    open_values: tuple[str, ...] | None = None
    observed_to: datetime.date | None = None
