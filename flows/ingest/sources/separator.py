"""What separates the cells of a text file."""

import csv
import io
import itertools
import re
from collections import Counter

from flows.ingest.cells.kinds import is_value
from flows.ingest.options import ONE_COLUMN
from flows.ingest.sources.sheet import PADDING

# In order of preference: a comma is the likeliest to be part of a cell.
_SEPARATORS = ("\t", ";", "|", ",")
_RARE_SEPARATORS = ("~", "^", ":", "\x1f")
_NEVER_IN_TEXT = "\x1e"
_ROWS_TO_JUDGE = 120
_CELLS_TO_JUDGE = 40


def delimiter(separator: str) -> str:
    """The character that the parser splits on, once `tabbed` has been applied."""
    return {ONE_COLUMN: _NEVER_IN_TEXT, " ": "\t"}.get(separator, separator)


def tabbed(text: str, wide_gaps: bool) -> str:
    """Columns lined up with spaces, as tab-separated text. With `wide_gaps`, one space is part of a cell."""
    gap = r"[ \t]{2,}|\t" if wide_gaps else r"[ \t]+"
    text = re.sub(r"(?m)^[ \t]+|[ \t]+$", "", text)
    return re.sub(rf'("[^"\n]*")|{gap}', lambda found: found[1] or "\t", text)


def has_wide_gaps(text: str) -> bool:
    return _merit(tabbed(text, wide_gaps=True), "\t") >= _merit(tabbed(text, wide_gaps=False), "\t")


def split_rows(text: str, character: str, count: int) -> list[list[str]]:
    rows = csv.reader(io.StringIO(text), delimiter=character, skipinitialspace=True)
    found = []
    try:
        for row in itertools.islice(rows, count):
            found.append([cell.strip(PADDING) for cell in row])
    except csv.Error:
        # A quote that is never closed. The full reading says where.
        pass
    return found


def find_separator(text: str) -> str:
    """The separator under which the file's start looks most like a table of numbers and dates."""
    if declared := re.match(r'"?sep=(.)', text, re.IGNORECASE):
        return declared[1]
    text = "\n".join(text.split("\n", 2 * _ROWS_TO_JUDGE)[: 2 * _ROWS_TO_JUDGE])
    if _is_one_column(text):
        return ONE_COLUMN
    for candidates in (_SEPARATORS, _RARE_SEPARATORS):
        merits = {each: _merit(text, each) for each in candidates if each in text}
        if merits and max(merits.values()) > 0:
            best = max(merits, key=merits.__getitem__)
            return " " if _merit(tabbed(text, has_wide_gaps(text)), "\t") > 2 * merits[best] else best
        if _merit(tabbed(text, has_wide_gaps(text)), "\t") > 0:
            return " "
    return max(_SEPARATORS, key=text.count) if any(each in text for each in _SEPARATORS) else ONE_COLUMN


def _is_one_column(text: str) -> bool:
    """Whether the lines are whole values, such as 1234,56, under a header that has no comma."""
    lines = [line.strip(PADDING) for line in text.split("\n") if line.strip(PADDING)]
    values = [is_value(line) for line in lines]
    if 2 * sum(values) < len(lines) or not any(values):
        return False
    first = values.index(True)
    if first == 0:
        return not all(re.match(r"(19|20)\d\d[, ]", line) for line in lines)
    if "," in lines[first]:
        return "," not in lines[first - 1]
    return not re.match(r"\d{4} \d", lines[first])


def _merit(text: str, character: str) -> float:
    """The numbers and dates in rows of the usual width. They count double under a header as wide."""
    rows = [row for row in split_rows(text, character, _ROWS_TO_JUDGE) if len(row) > 1]
    values = [sum(map(is_value, row[:_CELLS_TO_JUDGE])) for row in rows]
    by_width: Counter[int] = Counter()
    for row, count in zip(rows, values, strict=True):
        by_width[len(row)] += count
    if not by_width:
        return 0
    width, most = by_width.most_common(1)[0]
    headed = any(len(row) == width and not count for row, count in zip(rows, values, strict=True))
    return most * (2 if headed else 1)
