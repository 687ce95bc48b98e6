"""A listing of spells of sickness to the table of those in use."""

import re

import numpy as np
import pandas as pd
import pyarrow as pa

from calibrate.tables import Spells
from flows.ingest.account import Account, open_account, repeats_header
from flows.ingest.body import Body, read_body
from flows.ingest.cells import words
from flows.ingest.cells.column import Column, Mask, distinct
from flows.ingest.cells.dates import read_dates
from flows.ingest.date_columns import date_places
from flows.ingest.errors import NoTable, Undecided
from flows.ingest.layout import Layout, find_layout, listed
from flows.ingest.options import SpellOptions
from flows.ingest.part import Columns, Part
from flows.ingest.sources.sheet import Sheet
from ruin.errors import InputError

# An entry's name may hold an onset's word ("start of observation"), so it is looked for first.
_NAMES = {"exit": words.EXIT, "entry": words.ENTRY, "onset": words.ONSET}
_MEANS_OPEN_IF_YES = re.compile(r"\b(open|ongoing|on going|censored)\b")
_NO_END = r"9999|2999|2099"


def spells_layout(sheet: Sheet, options: SpellOptions) -> Layout:
    return find_layout(sheet, [options.onset, options.entry, options.exit, options.outcome])


def spell_date_places(layout: Layout, options: SpellOptions) -> dict[str, int]:
    """The columns of onset and exit, and of entry if there is one."""
    places = {key: layout.place(name, f"--{key}") for key in _NAMES if (name := getattr(options, key))}
    blank = [place for place in layout.places if not layout.cells(place)]
    dated = [
        place for place in date_places(layout) if not words.OTHER_DATE.search(words.fold(layout.names[place]))
    ]
    if len({*dated, *places.values(), *blank}) < 2:
        raise NoTable(f"{layout.sheet.title} has no spells: they need a date of onset and a date of exit.")
    for key, pattern in _NAMES.items():
        free = [place for place in dated + blank * (key == "exit") if place not in places.values()]
        named = [place for place in free if pattern.search(words.fold(layout.names[place]))]
        named = [place for place in named if not words.POLICY_DATE.search(words.fold(layout.names[place]))]
        if key == "onset" and not named and len(free) == 1:
            named = free
        if key in places or (key == "entry" and not named):
            continue
        if len(named) != 1:
            names = tuple(layout.names[place] for place in named or free)
            raise Undecided(
                f"{layout.sheet.title} does not show which column holds the {key} of a spell. Name it with "
                f"--{key}: {listed(names or layout.names)}.",
                key,
                names,
            )
        places[key] = named[0]
    return {key: places[key] for key in ("onset", "entry", "exit") if key in places}


def _outcome_place(layout: Layout, options: SpellOptions, dates: dict[str, int]) -> int | None:
    if options.outcome is not None:
        return layout.place(options.outcome, "--outcome")
    free = [place for place in layout.places if place not in {*dates.values(), *date_places(layout)}]
    telling = [
        place
        for place in free
        if any(words.STILL_OPEN.fullmatch(words.fold(cell)) for cell in layout.cells(place))
    ]
    named = [place for place in free if words.OUTCOME.search(words.fold(layout.names[place]))]
    found = [place for place in named if place in telling] or telling or named
    if len(found) > 1 or (options.open_values and not found):
        names = tuple(layout.names[place] for place in found or free)
        raise Undecided(
            f"{layout.sheet.title} does not show which column says how a spell ended. Name it with --outcome: "
            f"{listed(names)}.",
            "outcome",
            names,
        )
    return found[0] if found else None


def read_spell_rows(sheet: Sheet, options: SpellOptions) -> Part:
    layout = spells_layout(sheet, options)
    places = spell_date_places(layout, options)
    outcome = _outcome_place(layout, options, places)
    body = read_body(layout, [*places.values(), *([] if outcome is None else [outcome])])
    account = open_account(layout, body, options.skip_bad_rows)
    columns = _dates(body, places, options, account)
    unended = np.isnat(columns["exit"])
    if outcome is None:
        return Part(account, columns | {"open": unended})
    text = body.columns[outcome]
    account.note("outcome column", "outcome", text.name)
    is_open = _still_open(text, options, account, unended)
    ended = unended & ~is_open & ~text.matches("^$")
    account.refuse(ended, text, "says that the spell has ended, but it has no date of exit", "Fill that in")
    return Part(account, columns | {"open": is_open | unended})


def _dates(body: Body, places: dict[str, int], options: SpellOptions, account: Account) -> Columns:
    """The columns are read as one, so that any of them can settle the order of day and month."""
    texts = {key: body.columns[place] for key, place in places.items()}
    stacked = Column(
        texts["onset"].source,
        " or ".join(text.name for text in texts.values()),
        np.tile(body.rows, len(texts)),
        pa.chunked_array([chunk for text in texts.values() for chunk in text.cells.chunks], pa.string()),
    )
    dates = read_dates(stacked, options.date_format)
    account.note("date format", "date_format", dates.pattern)
    for warning in dates.warnings:
        account.doubt(warning)
    days = dict(
        zip(
            texts,
            np.split(np.where(dates.periods == 0, dates.days, np.datetime64("NaT")), len(texts)),
            strict=True,
        )
    )
    missing = dict(zip(texts, np.split(dates.missing, len(texts)), strict=True))
    missing["exit"] |= np.isnat(days["exit"]) & texts["exit"].matches(_NO_END)
    missing["exit"] |= texts["exit"].holds(
        lambda cell: bool(words.STILL_OPEN.fullmatch(words.fold(cell))), np.isnat(days["exit"])
    )

    undated = np.all([np.isnat(column) for column in days.values()], axis=0)
    account.set_aside(repeats_header([texts["onset"]], undated), "repeated header")
    account.set_aside(undated & body.labelled, "total")
    account.set_aside(texts["onset"].holds(lambda cell: not cell or words.is_wordy(cell), undated), "note")
    account.refuse_shifted(body, texts["onset"])
    for key, text in texts.items():
        account.note(f"{key} column", key, text.name)
        may_be_blank = missing[key] & (key != "onset")
        account.refuse(np.isnat(days[key]) & ~may_be_blank, text, f"{dates.complaint} with a day in it")
    entry = days.get("entry", days["onset"])
    return {
        "onset": days["onset"],
        "entry": np.where(np.isnat(entry), days["onset"], entry),
        "exit": days["exit"],
    }


def _still_open(text: Column, options: SpellOptions, account: Account, unended: Mask) -> Mask:
    outcomes = sorted(distinct(text.cells.filter(account.used)).texts)
    marks = options.open_values
    if marks is None:
        marks = _guess_open_values(text, outcomes, account, unended)
    elif marks and not {words.name_key(mark) for mark in marks} & set(map(words.name_key, outcomes)):
        account.doubt(f"No spell in {text.source} has the outcome {listed(marks)}, so none is open by it.")
    account.note("still open", "open_values", marks or None, listed(marks))
    keys = {words.name_key(mark) for mark in marks}
    return text.holds(lambda cell: words.name_key(cell) in keys, account.used)


def _guess_open_values(text: Column, outcomes: list[str], account: Account, unended: Mask) -> tuple[str, ...]:
    marks = tuple(each for each in outcomes if words.STILL_OPEN.fullmatch(words.fold(each)))
    is_flag = all(words.fold(each) in words.YES | words.NO | {""} for each in outcomes)
    if is_flag and _MEANS_OPEN_IF_YES.search(words.fold(text.name)):
        marks = tuple(each for each in outcomes if words.fold(each) in words.YES)
    elif not marks and outcomes and not (unended & account.used).any():
        raise Undecided(
            f"{text.source}: column {text.name!r} has the outcomes {listed(outcomes)}. Name each that means "
            '"still open" with --open-values, or give --open-values none if every spell has ended.',
            "open_values",
            tuple(outcomes),
        )
    if marks:
        account.warnings.append(
            f"In column {text.name!r} of {text.source}, {listed(marks)} is taken to mean that a spell is still "
            "open, and every other outcome that it has ended. Set --open-values to confirm or change this."
        )
    return marks


def spells_table(whole: Part, options: SpellOptions) -> Spells:
    account, columns = whole.account, dict(whole.columns)
    unended = account.used & np.isnat(columns["exit"])
    if options.observed_to is not None:
        last_seen = np.datetime64(options.observed_to, "us")
        unended |= columns["exit"] > last_seen
    elif unended.any():
        last_seen = np.nanmax(
            [np.nanmax(columns[key][account.used]) for key in ("entry", "onset")]
            + list(columns["exit"][account.used & ~unended])
        )
        account.warnings.append(
            f"{unended.sum():,} spells have no date of exit, and count as open on {last_seen.astype('datetime64[D]')}, "
            "the last date in the listing. If it was drawn up later, give --observed-to."
        )
    if unended.any():
        columns["exit"], columns["open"] = (
            np.where(unended, last_seen, columns["exit"]),
            columns["open"] | unended,
        )
    account.set_aside(columns["entry"] < columns["onset"], "entry before onset")
    account.set_aside(columns["exit"] < columns["entry"], "exit before entry")
    impossible = int((account.has("entry before onset") | account.has("exit before entry")).sum())
    title = account.sheets[0][0]
    if impossible > account.used.sum() or not account.used.any():
        raise InputError(
            f"{title} has few or no spells with onset, entry and exit in that order. Check --onset, --entry and --exit."
        )
    if impossible:
        account.warnings.append(
            f"{impossible:,} spells of {title} have their dates in an impossible order, and are set aside."
        )
    if "outcome" not in account.found and not columns["open"].any():
        account.warnings.append(
            f"{title} marks no spell as still open. If some are, name the column with --outcome."
        )
    return Spells(pd.DataFrame({name: values[account.used] for name, values in columns.items()}))
