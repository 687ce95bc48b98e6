"""The HTML and XML tables that reporting systems export under the name of a workbook."""

import re
from html.parser import HTMLParser
from typing import IO

from flows.ingest import limits
from flows.ingest.options import FileOptions
from flows.ingest.sources.encoding import decoded, find_encoding
from flows.ingest.sources.sheet import HEAD_ROWS, Sheet, block_of, cell_text

_START = re.compile(
    rb"\W*<(!doctype html|html|table|meta|head|body|style|div|\?xml.*<(ss:)?workbook)", re.I | re.S
)


def is_markup(start: bytes) -> bool:
    return bool(_START.match(start.replace(b"\0", b"")))


class _Tables(HTMLParser):
    """Gathers the rows of HTML's tables, and of those in Excel's "XML Spreadsheet 2003"."""

    def __init__(self) -> None:
        super().__init__()
        self.tables: list[list[list[str]]] = []
        self._text: list[str] | None = None
        self._span = 1
        self._is_number = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.removeprefix("ss:")
        given = {name.removeprefix("ss:"): value or "" for name, value in attrs}
        counts = {name: min(int(value), limits.COLUMNS) for name, value in given.items() if value.isdecimal()}
        if tag == "table":
            self.tables.append([])
        elif tag in ("tr", "row") and self.tables:
            self._end_cell()
            self.tables[-1].append([])
        elif tag in ("td", "th", "cell") and self.tables and self.tables[-1]:
            self._end_cell()
            row = self.tables[-1][-1]
            row += [""] * (counts.get("index", 0) - 1 - len(row))
            self._text, self._is_number = [], False
            self._span = counts.get("colspan", counts.get("mergeacross", 0) + 1)
        elif tag == "data":
            self._is_number = given.get("type") == "Number"
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag.removeprefix("ss:") in ("td", "th", "cell", "data", "table"):
            self._end_cell()

    def handle_data(self, data: str) -> None:
        if self._text is not None:
            self._text.append(data)

    def _end_cell(self) -> None:
        if self._text is not None and self.tables[-1]:
            text = " ".join("".join(self._text).split())
            exact = self._is_number and re.fullmatch(r"-?\d+\.\d+", text)
            self.tables[-1][-1] += [cell_text(float(text) if exact else text)] + [""] * (self._span - 1)
        self._text = None


def markup_sheets(file: IO[bytes], source: str, options: FileOptions) -> list[Sheet]:
    limits.require_within(source, "bytes in a workbook", file.seek(0, 2), limits.WORKBOOK_BYTES)
    encoding = find_encoding(file, source, options.encoding)
    parser = _Tables()
    for text in decoded(file, encoding):
        parser.feed(text)

    def sheet(number: int, rows: list[list[str]]) -> Sheet:
        return Sheet(
            source, rows[:HEAD_ROWS], lambda: iter([block_of(rows)]), f"table {number}", encoding=encoding
        )

    return [sheet(number, rows) for number, rows in enumerate(parser.tables, 1)]
