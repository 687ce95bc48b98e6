"""Tables with a row for each date: a column for each series, or one column of values and others of labels."""

import dataclasses
import re

import numpy as np
import pandas as pd

from flows.ingest.account import open_account
from flows.ingest.body import read_body
from flows.ingest.cells.column import Column, Mask, distinct
from flows.ingest.cells.date_forms import possible_dates
from flows.ingest.cells.kinds import kind_of
from flows.ingest.cells.words import DAY, MONTH, OTHER_DATE, QUARTER, YEAR, fold
from flows.ingest.date_columns import (
    DateColumn,
    date_candidates,
    date_places,
    named_date_column,
    unread_date_columns,
)
from flows.ingest.errors import NoTable, Undecided
from flows.ingest.layout import Layout, listed
from flows.ingest.options import SeriesOptions
from flows.ingest.series import words
from flows.ingest.series.labels import Labels
from flows.ingest.series.observations import Description, Observations

_MOST = 0.5
_TENORS_IN_A_CURVE = 5
_SERIES_KEY = re.compile(r"\b[A-Z][A-Z0-9_]*(\.[A-Z0-9_]+){3,}")
_PERIOD_OR_START = re.compile(r"^(time period|ref date)|\b(from|start|effective|ab|von|du|desde)\b")
_TENOR = re.compile(r"[\d.]+ (Mo|Month|Yr)")
_EVERYDAY_NAME = re.compile("RATE|YIELD|INTEREST|INFL|BOND|BILL|IBOR|VALUE|ZINS|TAUX|RETURN")


def series_date_column(layout: Layout, options: SeriesOptions) -> DateColumn:
    if options.date is not None:
        return named_date_column(layout, options.date)
    found = date_candidates(layout) or unread_date_columns(layout)
    # A date of release is the same in every row, or is called one.
    found = [each for each in found if len(set(layout.cells(each.places[-1]))) > 1] or found
    found = [each for each in found if not OTHER_DATE.search(fold(each.name))] or found
    found = [each for each in found if _PERIOD_OR_START.search(fold(each.name))] or found
    if not found:
        cause = "no column of dates" if layout.sample else "no data under its header"
        raise NoTable(
            f"{layout.sheet.title} has {cause}. Its columns are {listed(layout.names)} (see --date)."
        )
    if len(found) > 1:
        names = tuple(each.name for each in found)
        raise Undecided(
            f"{layout.sheet.title} has several columns of dates: {listed(names)}. Choose one with --date.",
            "date",
            names,
        )
    return found[0]


def read_tall(layout: Layout, options: SeriesOptions) -> Observations:
    date = series_date_column(layout, options)
    free = [place for place in layout.places if place not in {*date.places, *date_places(layout)}]
    values = _value_places(layout, free, options.column)
    labelling = [
        place
        for place in free
        if place not in values and not words.ATTRIBUTE.search(fold(layout.names[place]))
    ]
    body = read_body(layout, [*date.places, *values, *labelling])
    labels = Labels(
        layout.sheet.title,
        [body.columns[place] for place in labelling],
        {
            place: [layout.names[place], *(row[place] for row in _rows_above(layout, date, place))]
            for place in values
        },
        len(body.rows),
    )
    labels.choose(options.column)
    account = open_account(layout, body, options.skip_bad_rows)
    date_text = date.text(body)
    dates = date.read(date_text, options.date_format, account)
    account.set_aside(dates.valid & ~labels.rows, "another series")

    chosen = labels.rows & dates.valid
    place = _the_column(layout, labels, {each: body.columns[each] for each in labels.places}, chosen, options)
    chosen &= body.columns[place].matches(r"\d")
    _require_one_series(labels, date_text, chosen, options)
    account.note("series", "column", options.column or layout.names[place])
    description = _describe(layout, date, place, [column.only(chosen) for column in labels.of_rows])
    return Observations(
        body, account, date_text, dates, body.columns[place], layout.clues(place), description
    )


def _value_places(layout: Layout, free: list[int], wanted: str | None) -> list[int]:
    def holds_values(place: int) -> bool:
        cells = layout.cells(place)
        # Some publishers put a letter after a provisional value.
        numbers = sum(
            kind_of(re.sub(r"\s*[(\[]?[a-zA-Z*]{1,3}[)\]]?$", "", cell)) == "number" for cell in cells
        )
        return numbers >= _MOST * len(cells)

    def is_label(place: int) -> bool:
        name = fold(layout.names[place])
        calendar = any(pattern.fullmatch(name) for pattern in (YEAR, MONTH, QUARTER, DAY)) or name in (
            "year",
            "month",
            "quarter",
        )
        whole = all(cell.isdecimal() for cell in layout.cells(place))
        coded = words.CODE.search(name) or words.DIMENSION.fullmatch(name) or words.ATTRIBUTE.search(name)
        return bool(calendar or (coded and whole))

    numeric = [place for place in free if holds_values(place)]
    observed = [
        place
        for place in numeric
        if words.OBSERVATION.match(fold(layout.names[place])) and layout.cells(place)
    ]
    named = [place for place in free if wanted is not None and layout.find(wanted) == place]
    is_long = len(observed) == 1 and any(place not in numeric for place in free)
    found = named or (observed if is_long else [place for place in numeric if not is_label(place)])
    if not found:
        raise NoTable(
            f"{layout.sheet.title} has no column of values. Its columns are {listed(layout.names)}."
        )
    return found


def _the_column(
    layout: Layout, labels: Labels, columns: dict[int, Column], chosen: Mask, options: SeriesOptions
) -> int:
    filled = [place for place, column in columns.items() if (column.matches(r"\d") & chosen).any()]
    if len(filled) > 1:
        raise labels.question([layout.names[place] for place in filled], options.column)
    return (filled or list(columns))[0]


def _require_one_series(labels: Labels, date_text: Column, chosen: Mask, options: SeriesOptions) -> None:
    """Labels tell series apart if they differ between rows of one date, or are named as doing so."""
    dates = distinct(date_text.cells).codes[chosen]
    keys = []
    for column in labels.of_rows:
        pairs = pd.DataFrame({"date": dates, "label": distinct(column.cells).codes[chosen]}).drop_duplicates()
        shared_dates = pairs["date"][pairs["date"].duplicated()].nunique()
        is_dimension = words.DIMENSION.search(fold(column.name)) or words.UNIT.search(fold(column.name))
        if shared_dates > 1 or (is_dimension and pairs["label"].nunique() > 1):
            keys.append(column)
    if keys:
        raise labels.question(labels.names(keys, chosen), options.column)


def _rows_above(layout: Layout, date: DateColumn, place: int) -> list[list[str]]:
    """The rows before the first date, titles included, that have a cell over this column."""
    return [row for row in _heading(layout, date) if place < len(row) and row[place]]


def _heading(layout: Layout, date: DateColumn) -> list[list[str]]:
    if layout.sheet.names is not None:
        return []
    first, head = date.places[0], layout.sheet.head
    dated = (
        number
        for number in range(layout.rows_above, len(head))
        if possible_dates("".join(head[number][first : first + 1]))
    )
    return head[: next(dated, layout.rows_above)]


def _describe(layout: Layout, date: DateColumn, place: int, labels: list[Column]) -> Description:
    above = _rows_above(layout, date, place)
    constant = {column.name: texts[0] for column in labels if len(texts := distinct(column.cells).texts) == 1}
    units = [row[place] for row in above if words.UNIT.search(fold(row[0]))]
    units += [label for name, label in constant.items() if words.UNIT.search(fold(name))]
    # A row right under the names often holds the units alone.
    units += [
        row[place]
        for row in above
        if len(fold(row[place]).split()) <= 3 and words.PERCENT.search(fold(row[place]))
    ]
    titles = [
        " ".join(row)
        for row in _heading(layout, date)
        if layout.names[place] in row[:1] or (sum(map(bool, row)) <= 2 and row not in above)
    ]
    described = Description(
        tuple(units), (layout.names[place],), (*(row[place] for row in above), *constant.values(), *titles)
    )
    return dataclasses.replace(described, publisher=_is_a_publishers(layout, date, place))


def _is_a_publishers(layout: Layout, date: DateColumn, place: int) -> bool:
    """SDMX tables, a column named by a series' key or code, and a yield curve by tenor."""
    name = layout.names[place]
    is_code = (
        date.name == "DATE" and re.fullmatch(r"[A-Z][A-Z0-9_]{2,}", name) and not _EVERYDAY_NAME.search(name)
    )
    tenors = np.count_nonzero([bool(_TENOR.fullmatch(each)) for each in layout.names])
    return bool(
        fold(name).startswith("obs value")
        or date.name == "observation_date"
        or is_code
        or _SERIES_KEY.search(name)
        or tenors >= _TENORS_IN_A_CURVE
    )
