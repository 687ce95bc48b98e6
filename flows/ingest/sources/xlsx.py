"""What calamine leaves unsaid of an xlsx file: its sheets' extents, error cells and percent formats."""

import itertools
import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree import ElementTree

from flows.ingest.sources.snapshot import chunks

_BUILT_IN_PERCENT_FORMATS = {"9", "10"}
_EXTENT = re.compile(rb'<(?:\w+:)?dimension ref="[A-Z]+\d+:([A-Z]+)(\d+)"')
_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"([^>]*)(?<!/)>(.*?)</(?:\w+:)?c>', re.DOTALL)
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)")
_STYLE = re.compile(rb' s="(\d+)"')
_NEVER_CALCULATED = re.compile(rb"</(?:\w+:)?f>\s*(?:<(?:\w+:)?v\s*/>|<v></v>)?\s*(?:</|$)")
Place = tuple[int, int]


@dataclass(frozen=True)
class Oddities:
    """By row and column, from 0. calamine gives a fault as a blank, and a cell that shows 4% as 0.04."""

    faults: dict[Place, str] = field(default_factory=dict)
    percentages: set[Place] = field(default_factory=set)


class Xlsx:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        targets = {link.get("Id"): link.get("Target", "") for link in self._xml("xl/_rels/workbook.xml.rels")}
        self._members = {
            sheet.get("name"): posixpath.join("/xl", targets.get(link, "")).lstrip("/")
            for sheet in self._xml("xl/workbook.xml").iterfind(".//{*}sheet")
            for key, link in sheet.items()
            if key.endswith("}id")
        }
        self._percent_styles = self._find_percent_styles()

    def cell_count(self, sheet: str, limit: int) -> int:
        """The size of the rectangle that calamine would fill, which one far-off cell can make enormous."""
        declared = _EXTENT.search(next(self._pieces(sheet), b""), 0, 4096)
        if declared and (size := _area([_place(declared)])) <= limit:
            return size
        # The declared extent also counts cells that are only formatted.
        corners = [_corner(map(_place, _CELL.finditer(piece))) for piece in self._pieces(sheet)]
        return _area(corners)

    def oddities(self, sheet: str) -> Oddities:
        found = Oddities()
        for piece in self._pieces(sheet):
            if not (self._percent_styles or b't="e"' in piece or _NEVER_CALCULATED.search(piece)):
                continue
            for cell in _CELL.finditer(piece):
                style, value = _STYLE.search(cell[3]), _VALUE.search(cell[4])
                if b't="e"' in cell[3] and value:
                    found.faults[_place(cell)] = value[1].decode()
                elif b't="str"' not in cell[3] and _NEVER_CALCULATED.search(cell[4]):
                    found.faults[_place(cell)] = "=(never calculated)"
                elif style and int(style[1]) in self._percent_styles:
                    found.percentages.add(_place(cell))
        return found

    def _xml(self, member: str) -> ElementTree.Element:
        if member not in self._archive.namelist():
            return ElementTree.Element("absent")
        return ElementTree.fromstring(self._archive.read(member))

    def _find_percent_styles(self) -> set[int]:
        styles = self._xml("xl/styles.xml")
        # A percent sign in quotes or after a backslash is only printed, and scales nothing.
        formats = _BUILT_IN_PERCENT_FORMATS | {
            custom.get("numFmtId")
            for custom in styles.iterfind("{*}numFmts/{*}numFmt")
            if "%" in re.sub(r'"[^"]*"|[\\_].', "", custom.get("formatCode", ""))
        }
        used = styles.iterfind("{*}cellXfs/{*}xf")
        return {number for number, style in enumerate(used) if style.get("numFmtId") in formats}

    def _pieces(self, sheet: str) -> Iterator[bytes]:
        """A sheet's XML, cut at the ends of rows."""
        if self._members.get(sheet) not in self._archive.namelist():
            return
        with self._archive.open(self._members[sheet]) as member:
            rest = b""
            for chunk in chunks(member):
                whole, end, rest = (rest + chunk).rpartition(b"row>")
                yield whole + end


def _place(cell: re.Match[bytes]) -> Place:
    column = sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(cell[1])))
    return int(cell[2]) - 1, column - 1


def _corner(places: Iterator[Place]) -> Place:
    rows, columns = zip(*itertools.chain(places, [(0, 0)]), strict=True)
    return max(rows), max(columns)


def _area(places: list[Place]) -> int:
    row, column = _corner(iter(places))
    return (row + 1) * (column + 1)
