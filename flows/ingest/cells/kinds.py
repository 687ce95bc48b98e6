"""What kind of thing a cell holds, as far as it can tell alone."""

import functools
from typing import Literal

from flows.ingest.cells.date_forms import possible_dates
from flows.ingest.cells.number_style import is_accounting_zero, is_number
from flows.ingest.cells.words import is_missing

Kind = Literal["blank", "missing", "number", "date", "text"]


@functools.lru_cache(maxsize=2**16)
def kind_of(text: str) -> Kind:
    """A year or a spreadsheet's serial date is a "number": only its column's name can make it a date."""
    if not text:
        return "blank"
    if is_missing(text):
        return "missing"
    if is_number(text) or is_accounting_zero(text):
        return "number"
    return "date" if possible_dates(text) else "text"


def is_value(text: str) -> bool:
    return kind_of(text) in ("number", "date")
