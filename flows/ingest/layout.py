"""Where a sheet's table begins, what its columns are called, and what they seem to hold."""

import difflib
import functools
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from flows.ingest.cells.date_forms import Order, possible_dates
from flows.ingest.cells.kinds import Kind, is_value, kind_of
from flows.ingest.cells.number_style import proven_mark
from flows.ingest.cells.numbers import Clues
from flows.ingest.cells.words import AMOUNT, CLAIM, IDENTIFIER, fold, name_key, names_a_date
from flows.ingest.errors import NoTable
from flows.ingest.sources.sheet import EXACT, Sheet

_ROWS_ABOVE_A_HEADER = 200
_ROWS_TO_JUDGE = 300
_NAMES_LISTED = 25
_CELLS_IN_A_TITLE = 2
_WORDS_IN_A_NAME = 4


def listed(names: Iterable[str]) -> str:
    quoted = [repr(name) for name in names]
    more = f" and {len(quoted) - _NAMES_LISTED:,} more" if len(quoted) > _NAMES_LISTED else ""
    return ", ".join(quoted[:_NAMES_LISTED]) + more


@dataclass(frozen=True)
class Layout:
    """The table's body is all that follows the sheet's first `rows_above` rows, the header being the last."""

    sheet: Sheet
    names: tuple[str, ...]
    rows_above: int

    @functools.cached_property
    def sample(self) -> list[list[str]]:
        """The first rows of the body that hold a number or a date, each as wide as the header."""
        width = len(self.names)
        rows = [row for row in self.sheet.head[self.rows_above :] if any(map(is_value, row))]
        return [row[:width] + [""] * (width - len(row)) for row in rows]

    @property
    def places(self) -> range:
        return range(len(self.names))

    def cells(self, place: int) -> list[str]:
        """The sample's cells in one column, without those that are missing."""
        cells = (row[place] for row in self.sample[:_ROWS_TO_JUDGE])
        found = [cell for cell in cells if kind_of(cell) not in ("blank", "missing")]
        return found or [row[place] for row in self.sample if is_value(row[place])]

    def share(self, place: int, kind: Kind) -> float:
        cells = self.cells(place)
        return sum(kind_of(cell) == kind for cell in cells) / max(len(cells), 1)

    def find(self, name: str) -> int | None:
        for key in (str, str.casefold, name_key):
            matches = [place for place in self.places if key(self.names[place]) == key(name.strip())]
            if len(matches) == 1:
                return matches[0]
        return None

    def place(self, name: str, flag: str) -> int:
        found = self.find(name)
        if found is None:
            nearest = difflib.get_close_matches(name, self.names, n=1)
            raise NoTable(
                f"{self.sheet.title} has no column {name!r} ({flag}). "
                + (f"Did you mean {nearest[0]!r}? " if nearest else "")
                + f"Its columns are {listed(self.names)}."
            )
        return found

    def clues(self, place: int, small: bool = False) -> Clues:
        """What the other columns of amounts say about the decimal mark."""
        marks = {
            proven_mark(cell)
            for other in self.places[:_NAMES_LISTED]
            if other != place
            and self.share(other, "number") > 0.9
            and not (IDENTIFIER.search(fold(self.names[other])) or names_a_date(self.names[other]))
            for cell in self.cells(other)
            if not cell.endswith(EXACT)
        } - {None}
        return Clues(self.sheet.separator, marks.pop() if len(marks) == 1 else None, small)

    def order_of_dates(self) -> Order | None:
        """The order of day and month, if the sample's dates in all columns prove one."""
        proven = {
            frozenset(possible_dates(cell).keys() & {"dmy", "mdy"})
            for place in self.places[:_NAMES_LISTED]
            if self.share(place, "date") > 0.9
            for cell in self.cells(place)
        }
        orders = [order for orders in proven if len(orders) == 1 for order in orders]
        return orders[0] if len(orders) == 1 else None


def find_layout(sheet: Sheet, expected: Sequence[object] = ()) -> Layout:
    """`expected` may hold names that the user gave for columns."""
    if sheet.names is not None:
        return Layout(sheet, _distinct_names(sheet.names), 0)
    if not any(map(any, sheet.head)):
        raise NoTable(f"{sheet.title} is empty.")
    header = _Profile(sheet.head).header({name_key(name) for name in expected if isinstance(name, str)})
    if header is not None:
        return layout_under(sheet, header)
    width = Counter(len(row) for row in sheet.head if any(row)).most_common(1)[0][0]
    return Layout(sheet, _distinct_names([""] * width), 0)


def layout_under(sheet: Sheet, header: int) -> Layout:
    names = list(sheet.head[header])
    below = [row for row in sheet.head[header + 1 :] if any(row)]
    # R writes no name above its column of row numbers.
    if len(below) > 2 and all(len(row) == len(names) + 1 and row[0].isdecimal() for row in below):
        numbers = [int(row[0]) for row in below]
        if numbers[0] == 1 and numbers == sorted(set(numbers)):
            names.insert(0, "row")
    # A merged cell leaves its name in the row above.
    above = sheet.head[header - 1] if header else []
    if sum(map(bool, above)) > 1:
        names = [name or (above[place] if place < len(above) else "") for place, name in enumerate(names)]
    return Layout(sheet, _distinct_names(names), header + 1)


def _distinct_names(cells: Sequence[str]) -> tuple[str, ...]:
    seen: Counter[str] = Counter()
    names = []
    for place, cell in enumerate(cells):
        name = " ".join(cell.removesuffix(EXACT if kind_of(cell) == "number" else "").split())
        name = "".join(filter(str.isprintable, name)) or f"column {place + 1}"
        seen[name] += 1
        names.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return tuple(names)


def _without_titles(rows: list[list[str]]) -> list[list[str]]:
    """In a short table, titles such as "Printed, 5 Jan 2024" could outnumber the rows of data."""
    fullest = 1
    for number, row in enumerate(rows):
        filled = sum(map(bool, row))
        if any(map(is_value, row)):
            fullest = max(fullest, filled)
        elif (
            filled > fullest
            and fullest <= _CELLS_IN_A_TITLE
            and any(is_value(cell) for later in rows[number:] for cell in later)
        ):
            return rows[number:]
    return rows


class _Profile:
    """The columns that mostly hold numbers or dates. A header is a row that has names there instead."""

    def __init__(self, head: list[list[str]]) -> None:
        self.head = head
        valued = [row for row in _without_titles(head[:_ROWS_TO_JUDGE]) if any(map(is_value, row))]
        self.filled = sorted(sum(map(bool, row)) for row in valued)[len(valued) // 2] if valued else 0
        kinds = Counter((place, kind_of(cell)) for row in valued for place, cell in enumerate(row))
        self.kinds: dict[int, Kind] = {}
        for place in range(max(map(len, valued), default=0)):
            dates, numbers = kinds[place, "date"], kinds[place, "number"]
            if dates + numbers > kinds[place, "text"] and 2 * (
                dates + numbers + kinds[place, "missing"]
            ) >= len(valued):
                self.kinds[place] = "date" if dates >= numbers else "number"
        middle = valued[len(valued) // 2] if valued else []
        self.dated = {place for place, cell in enumerate(middle) if possible_dates(cell)}

    def header(self, expected: set[str]) -> int | None:
        best, best_score, data_rows = None, (0, 0), 0
        for number, row in enumerate(self.head[:_ROWS_ABOVE_A_HEADER]):
            if self._is_data(row):
                data_rows += 1
            elif self._may_be_header(row):
                known = self._known_names(row, expected)
                after_gap = number > 0 and not any(self.head[number - 1])
                # Only a plain header, set apart, makes what looked like data a summary above the table.
                if data_rows > 1 and not (known and after_gap and 2 * number < len(self.head) + 2):
                    continue
                names = sum(kind_of(cell) == "text" for cell in row)
                score = (names + known, known)
                repeats = best is not None and list(map(name_key, row)) == list(
                    map(name_key, self.head[best])
                )
                nearer = score == best_score and not repeats and data_rows < 2 and (known > 0 or after_gap)
                if score > best_score or nearer:
                    best, best_score = number, score
        return best

    def _is_data(self, row: list[str]) -> bool:
        cells = [row[place] if place < len(row) else "" for place in self.kinds]
        fits = all(kind_of(cell) != "text" for cell in cells) and any(map(is_value, cells))
        return fits and sum(map(bool, row)) >= self.filled

    def _may_be_header(self, row: list[str]) -> bool:
        cells = {place: row[place] for place in self.kinds if place < len(row) and row[place]}
        if not self.kinds:
            return any(row)
        if any(kind_of(cell) == "date" == self.kinds[place] for place, cell in cells.items()):
            return False
        if len(self.kinds) > 1 and row and not any(row[1:]):
            return False
        # A mistyped number or date is not a name.
        named = any(kind_of(cell) == "text" and not _is_mistyped(cell) for cell in cells.values())
        numbers = sum(kind_of(cell) == "number" for cell in cells.values())
        # Numbers name the columns of a yield curve, beside a named column of dates.
        beside_dates = any(self.kinds[place] == "date" or names_a_date(cell) for place, cell in cells.items())
        return named and (not numbers or beside_dates) and 2 * len(cells) >= min(len(self.kinds), 4)

    def _known_names(self, row: list[str], expected: set[str]) -> int:
        if any(kind_of(cell) == "date" for cell in row):
            return 0
        usual = sum(
            _is_a_usual_name(cell, over_dates=place in self.dated or not self.kinds)
            for place, cell in enumerate(row)
            if place in self.kinds or not self.kinds
        )
        return usual + 3 * sum(name_key(cell) in expected for cell in row if cell)


def _is_a_usual_name(cell: str, over_dates: bool) -> bool:
    name = fold(cell)
    is_usual = (over_dates and names_a_date(cell)) or AMOUNT.search(name) or CLAIM.fullmatch(name)
    return bool(is_usual) and len(name.split()) <= _WORDS_IN_A_NAME


def _is_mistyped(cell: str) -> bool:
    return 2 * sum(map(str.isdigit, cell)) > len(cell) and not cell[:3].isalpha()
