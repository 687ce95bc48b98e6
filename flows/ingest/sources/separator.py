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
    if declared := re.match(r'"?sep=([!-~\t])', text, re.IGNORECASE):
        return declared[1]
    lines = text.split("\n", 2 * _ROWS_TO_JUDGE)[: 2 * _ROWS_TO_JUDGE]
    text = "\n".join(lines)
    if _is_one_column(lines):
        # Only the writer of a comma-separated file puts quotes round a comma.
        return "," if re.search(r'(?m)^"[^"\n]*\d,\d', text) else ONE_COLUMN
    best = max(_SEPARATORS, key=lambda each: (_merit(text, each), each in text))
    merit = _merit(text, best)
    if merit == 0 and 2 * sum(best in line for line in lines) >= sum(map(bool, lines)):
        return best
    if _merit(tabbed(text, has_wide_gaps(text)), "\t") > 2 * merit:
        return " "
    if merit == 0:
        best = max(_RARE_SEPARATORS, key=lambda each: _merit(text, each))
    return best if _merit(text, best) else ONE_COLUMN


def _is_one_column(lines: list[str]) -> bool:
    """Whether the lines are whole values, such as 1234,56, under a header that has no comma."""
    lines = [line.strip(PADDING) for line in lines if line.strip(PADDING)]
    values = [is_value(line) for line in lines]
    if not any(values) or 2 * sum(values) < sum(bool(re.search(r"\d", line)) for line in lines):
        return False
    first = values.index(True)
    if first == 0:
        return not all(re.match(r"(19|20)\d\d[, ]", line) for line in lines)
    if "," in lines[first]:
        return "," not in lines[first - 1]
    return not re.match(r"\d{4} \d", lines[first])


def _merit(text: str, character: str) -> float:
    """The numbers and dates in rows of the usual width. They count double under a header as wide."""
    if character not in text:
        return 0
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
