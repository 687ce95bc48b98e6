"""Workbooks (xlsx, xlsb, xls and ods), parsed by calamine."""

import re
import zipfile
from collections.abc import Iterator
from typing import IO

import pyarrow as pa
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from flows.ingest import limits
from flows.ingest.sources.sheet import HEAD_ROWS, Sheet, block_of, cell_text
from flows.ingest.sources.snapshot import chunks
from ruin.errors import InputError

_BLOCK_ROWS = 50_000
_PERCENT_STYLE = re.compile(rb'numFmtId="(9|10)"|formatCode="[^"]*%|value-type="percentage"')
_EXTENT = re.compile(rb'<(?:\w+:)?dimension ref="[A-Z]+\d+:([A-Z]+)(\d+)"')
_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"[^>]*(?<!/)>')


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return bool({"xl/workbook.xml", "xl/workbook.bin", "content.xml"} & set(archive.namelist()))


def workbook_sheets(file: IO[bytes], source: str) -> list[Sheet]:
    # The formats of an xls file's cells cannot be seen from here.
    percent_cells = _inspect(zipfile.ZipFile(file), source) if zipfile.is_zipfile(file) else True
    file.seek(0)
    try:
        book = CalamineWorkbook.from_filelike(file)
        return [
            _sheet(book, each.name, source, percent_cells, each.visible != SheetVisibleEnum.Visible)
            for each in book.sheets_metadata
            if each.typ == SheetTypeEnum.WorkSheet
        ]
    except CalamineError as error:
        raise InputError(
            f"{source} cannot be opened as a workbook ({error}). If it has a password, save it without one."
        ) from None


def _inspect(archive: zipfile.ZipFile, source: str) -> bool:
    """Refuse a workbook that would not fit in memory, and say whether it has a percent format."""
    unpacked = sum(member.file_size for member in archive.infolist())
    limits.require_within(source, "unpacked bytes in a workbook", unpacked, limits.WORKBOOK_BYTES)
    percent_cells = "xl/workbook.bin" in archive.namelist()
    for name in archive.namelist():
        if name in ("xl/styles.xml", "content.xml"):
            with archive.open(name) as member:
                percent_cells |= any(_PERCENT_STYLE.search(chunk) for chunk in chunks(member))
        elif name.startswith("xl/worksheets/") and name.endswith(".xml"):
            limits.require_within(source, "cells in a sheet", _cells(archive, name), limits.WORKBOOK_CELLS)
    return percent_cells


def _cells(archive: zipfile.ZipFile, name: str) -> int:
    """The size of the rectangle that calamine would fill, which one far-off cell can make enormous."""

    def area(corners: list[tuple[bytes, bytes]]) -> int:
        letters = max((column for column, _ in corners), key=lambda column: (len(column), column))
        width = sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))
        return int(width * max(int(row) for _, row in corners))

    with archive.open(name) as member:
        declared = _EXTENT.findall(member.read(4096))
    if declared and area(declared) <= limits.WORKBOOK_CELLS:
        return area(declared)
    # The declared extent also counts cells that are only formatted.
    with archive.open(name) as member:
        return max((area(cells) for chunk in chunks(member) if (cells := _CELL.findall(chunk))), default=0)


def _sheet(book: CalamineWorkbook, name: str, source: str, percent_cells: bool, hidden: bool) -> Sheet:
    cells = book.get_sheet_by_name(name)
    head = [[cell_text(cell) for cell in row] for row in cells.to_python(False, HEAD_ROWS)]

    def blocks() -> Iterator[pa.Table]:
        rows = cells.to_python(skip_empty_area=False)
        for start in range(0, len(rows), _BLOCK_ROWS):
            yield block_of(rows[start : start + _BLOCK_ROWS])

    return Sheet(source, head, blocks, name, percent_cells=percent_cells, hidden=hidden)
