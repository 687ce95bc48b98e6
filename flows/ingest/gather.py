"""Every sheet of a source that is to be read, each read once, with the record of its bytes."""

import dataclasses
import fnmatch
import os
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

import pandas as pd

from flows.ingest.account import agreed
from flows.ingest.cells.kinds import is_value
from flows.ingest.errors import NoTable, Undecided
from flows.ingest.layout import listed
from flows.ingest.options import FileOptions, Query
from flows.ingest.part import Part
from flows.ingest.records import SourceFile
from flows.ingest.sources.formats import open_sheets
from flows.ingest.sources.paths import short_names, source_files
from flows.ingest.sources.sheet import Sheet
from flows.ingest.sources.snapshot import keep_copy, record_bytes, scratch_file, take_snapshot
from flows.ingest.sources.typed import as_csv, frame_sheet
from flows.ingest.store import reopened
from ruin.errors import InputError

Source = str | os.PathLike[str] | pd.DataFrame | pd.Series | Query
Options = TypeVar("Options", bound=FileOptions)
# What one file of a glob may learn from the others.
_SHARED_OPTIONS = ("date_format", "decimal", "unit")
_ROWS_OF_A_COVER_SHEET = 3


@dataclass(frozen=True)
class Gathered:
    sources: tuple[SourceFile, ...]
    parts: list[Part]


@dataclass(frozen=True)
class Reader(Generic[Options]):
    """`probe` raises NoTable for a sheet that holds no table of the kind that `read` reads."""

    options: Options
    probe: Callable[[Sheet, Options], object]
    read: Callable[[Sheet, Options], Part]

    def gather(self, source: Source, keep: Path | None) -> Gathered:
        if isinstance(source, str | os.PathLike):
            return self._files(source_files(source), keep)
        if isinstance(source, Query):
            from flows.ingest.sources.database import query_sheet

            sheet = query_sheet(source)
        else:
            sheet = frame_sheet(source)
        with scratch_file() as copy:
            record = record_bytes(as_csv(sheet), sheet.source, copy if keep else None)
            if keep:
                keep_copy(copy, dataclasses.replace(record, name=f"{record.name}.csv"), keep)
        return Gathered((record,), [self.read(sheet, self.options)])

    def _files(self, files: list[Path], keep: Path | None) -> Gathered:
        records: dict[str, SourceFile] = {}
        outcomes: list[tuple[Sheet, Undecided] | Part] = []
        with ExitStack() as undecided_files:
            for file, name in zip(files, short_names(files), strict=True):
                with ExitStack() as scratch:
                    copy = scratch.enter_context(scratch_file())
                    records[name] = take_snapshot(file, name, copy)
                    if keep:
                        keep_copy(copy, records[name], keep)
                    found = [
                        self._attempt(sheet)
                        for sheet in self._chosen(open_sheets(copy, name, self.options, scratch), name)
                    ]
                    _refuse_copies(records, found)
                    outcomes += found
                    if not all(isinstance(each, Part) for each in found):
                        undecided_files.push(scratch.pop_all())
            settled = [each for each in outcomes if isinstance(each, Part)]
            parts = [
                each if isinstance(each, Part) else self._like_the_others(*each, settled) for each in outcomes
            ]
        return Gathered(tuple(records.values()), parts)

    def _attempt(self, sheet: Sheet) -> tuple[Sheet, Undecided] | Part:
        try:
            return self.read(*reopened(sheet, self.options))
        except Undecided as question:
            if question.option not in _SHARED_OPTIONS:
                raise
            return sheet, question

    def _like_the_others(self, sheet: Sheet, question: Undecided, settled: list[Part]) -> Part:
        """A short extract may have no date after the 12th, or no amount with decimals."""
        known, options = agreed([part.account for part in settled]), self.options
        while question.option in known and getattr(options, question.option) is None:
            options = options.model_copy(update={question.option: known[question.option]})
            try:
                return self.read(sheet, options)
            except Undecided as another:
                question = another
        raise question

    def _chosen(self, sheets: list[Sheet], source: str) -> list[Sheet]:
        names, wanted = [sheet.part for sheet in sheets if sheet.part is not None], self.options.sheet
        if wanted is not None and names:
            return _named(sheets, wanted, source)
        shown = [sheet for sheet in sheets if not sheet.hidden and (sheet.names or any(map(any, sheet.head)))]
        if len(shown) > 1:
            shown = self._with_tables(shown)
        if len(shown) > 1:
            parts = tuple(sheet.part or "" for sheet in shown)
            raise Undecided(
                f"{source} holds several tables: {listed(parts)}. Choose one with --sheet, or read them all "
                "with --sheet '*'.",
                "sheet",
                parts,
            )
        if not shown:
            raise NoTable(f"{source} is empty." if sheets else f"{source} holds no table that can be read.")
        # A lone sheet needs no name, and next month's may have another.
        return [dataclasses.replace(shown[0], part=None)] if len(sheets) == 1 else shown

    def _with_tables(self, sheets: list[Sheet]) -> list[Sheet]:
        found, refusals = [], []
        for sheet in sheets:
            try:
                self.probe(sheet, self.options)
            except NoTable as refusal:
                refusals.append((_valued_rows(sheet), refusal))
                continue
            except InputError:
                pass
            found.append(sheet)
        if not found:
            raise max(refusals, key=lambda pair: pair[0])[1]
        substantial = [
            sheet
            for sheet in found
            if _valued_rows(sheet) > _ROWS_OF_A_COVER_SHEET or _is_like_any(sheet, found)
        ]
        return substantial or found


def _valued_rows(sheet: Sheet) -> int:
    return sum(any(map(is_value, row)) for row in sheet.head)


def _is_like_any(sheet: Sheet, sheets: list[Sheet]) -> bool:
    """Whether another sheet has one of its first rows too, as a header shared by monthly sheets."""
    rows = [row for row in sheet.head[:10] if sum(map(bool, row)) > 1]
    return any(row in other.head[:10] for other in sheets if other is not sheet for row in rows)


def _named(sheets: list[Sheet], wanted: str, source: str) -> list[Sheet]:
    names = {(sheet.part or "").strip().casefold(): sheet for sheet in sheets}
    key = wanted.strip().casefold()
    found = (
        [names[key]]
        if key in names
        else [
            sheet
            for name, sheet in names.items()
            if fnmatch.fnmatchcase(name, key) and any(map(any, sheet.head))
        ]
    )
    if not found and key.isdecimal() and 0 < int(key) <= len(sheets):
        found = [sheets[int(key) - 1]]
    if not found:
        raise InputError(
            f"{source} has no sheet {wanted!r} (--sheet). It has {listed(sheet.part or '' for sheet in sheets)}."
        )
    return found


def _refuse_copies(records: dict[str, SourceFile], outcomes: list[tuple[Sheet, Undecided] | Part]) -> None:
    *earlier, last = records.values()
    twin = next((record for record in earlier if record.sha256 == last.sha256), None)
    if twin and any(not isinstance(each, Part) or each.account.used.any() for each in outcomes):
        raise InputError(f"{last.name} is a copy of {twin.name}, and its rows would count twice. Remove one.")
