"""One sheet of a listing to its rows' values, with those that are no claim set aside."""

import numpy as np
from numpy.typing import NDArray

from flows.ingest.account import Account, open_account, repeats_header
from flows.ingest.body import Body, read_body
from flows.ingest.cells import words
from flows.ingest.cells.column import Column, Mask, distinct
from flows.ingest.cells.dates import Dates
from flows.ingest.cells.numbers import MARK_NAMES, Clues, Numbers, read_numbers
from flows.ingest.claims.columns import amount_column, claim_date_candidates, other_columns, which_date
from flows.ingest.claims.totals import set_aside_totals
from flows.ingest.date_columns import DateColumn
from flows.ingest.layout import Layout, find_layout, listed
from flows.ingest.options import ClaimOptions
from flows.ingest.part import Columns, Part
from flows.ingest.sources.sheet import Sheet


def claims_layout(sheet: Sheet, options: ClaimOptions) -> Layout:
    return find_layout(sheet, [options.amount, options.date, options.id])


def read_rows(sheet: Sheet, options: ClaimOptions, need_dates: bool, keep_dates: bool) -> Part:
    layout = claims_layout(sheet, options)
    amount, others = amount_column(layout, options), other_columns(layout, options)
    candidates = claim_date_candidates(layout, options, need_dates) if keep_dates else []
    candidates = [column for column in candidates if amount not in column.places]
    if need_dates and len(candidates) > 1:
        raise which_date(layout, candidates)
    date = candidates[0] if len(candidates) == 1 else None
    currencies = [place for place in layout.places if words.CURRENCY.match(words.fold(layout.names[place]))]
    body = read_body(layout, [amount, *others.values(), *(date.places if date else ()), *currencies])
    account = open_account(layout, body, options.skip_bad_rows)
    if len(candidates) > 1:
        account.detected["date column"] = f"none chosen among {listed(each.name for each in candidates)}"

    columns = _amounts_and_dates(layout, body, amount, date, options, account)
    if need_dates and date is None and account.used.any():
        raise which_date(layout, candidates)
    for key, place in others.items():
        account.note(f"{key} column", key, layout.names[place])
        columns[key] = _other_column(key, body.columns[place], layout, place, options, account)
    for place in currencies:
        _check_currency(body.columns[place], account)
    return Part(account, columns)


def _amounts_and_dates(
    layout: Layout, body: Body, amount: int, date: DateColumn | None, options: ClaimOptions, account: Account
) -> Columns:
    text = body.columns[amount]
    account.note("amount column", "amount", text.name)
    amounts = _numbers(text, layout.clues(amount), options, account)
    amounts.values[amounts.percent] = np.nan
    date_text = None if date is None else date.text(body)
    dates = None if date is None or date_text is None else date.read(date_text, options.date_format, account)
    dated = None if dates is None else _of_the_usual_period(dates, ~np.isnan(amounts.values))

    account.set_aside(repeats_header([text], amounts.unreadable), "repeated header")
    set_aside_totals(account, amounts.values, body.labelled, dated)
    account.set_aside(_notes(layout, body, text, amounts, date_text, dated, account), "note")
    account.refuse_shifted(body, text)
    account.refuse(amounts.unreadable, text, amounts.complaint)
    account.set_aside(amounts.missing, "open")
    if options.id is None:
        account.set_aside(amounts.values == 0, "nil")
        account.set_aside(amounts.values < 0, "negative")
    if dates is None or date_text is None or dated is None:
        return {"amount": amounts.values}
    account.refuse(dates.missing, date_text, "is no date, though the row has an amount", "Fill it in")
    account.refuse(~dates.valid, date_text, dates.complaint, "Correct it, or give the right --date-format")
    account.refuse(~dated, date_text, "is not as precise as the other dates")
    return {"amount": amounts.values, "date": dates.days, "period": dates.periods}


def _numbers(column: Column, clues: Clues, options: ClaimOptions, account: Account) -> Numbers:
    numbers = read_numbers(column, options.decimal or account.found.get("decimal"), clues)
    account.note("decimal mark", "decimal", numbers.mark, MARK_NAMES.get(numbers.mark or ""))
    account.warnings += numbers.warnings
    return numbers


def _of_the_usual_period(dates: Dates, valued: Mask) -> Mask:
    """Among days, a bare year heads a section or a subtotal."""
    counts = np.bincount(dates.periods[dates.valid & (valued | ~valued.any())], minlength=1)
    return np.asarray(dates.periods == np.argmax(counts))


def _notes(
    layout: Layout,
    body: Body,
    text: Column,
    amounts: Numbers,
    date_text: Column | None,
    dated: Mask | None,
    account: Account,
) -> Mask:
    """Titles, units and footnotes: rows with words where the values should be."""
    valued = ~np.isnan(amounts.values)
    claims = account.used & valued & (True if dated is None else dated)
    if claims.all():
        return ~claims
    before, after = ~np.logical_or.accumulate(claims), ~np.logical_or.accumulate(claims[::-1])[::-1]
    doubtful = account.used & ~claims & (True if dated is None else ~dated)
    alone = (body.filled == 1) & (len(layout.names) > 1)
    in_words = text.holds(words.is_wordy, doubtful & amounts.unreadable)
    no_digits = text.holds(lambda cell: not any(map(str.isdigit, cell)), doubtful & amounts.unreadable)
    notes = (doubtful & amounts.missing & alone) | (no_digits & before)
    if date_text is None:
        return np.asarray(notes | (in_words & (alone | before | (after & (body.filled == 1)))))
    date_in_words = date_text.holds(words.is_wordy, doubtful)
    no_date = date_text.holds(words.is_missing, doubtful)
    below_a_gap = np.logical_or.accumulate(after & (body.filled == 0))
    notes |= (date_in_words & (~valued | below_a_gap)) | (no_date & in_words & (alone | before | after))
    # Another header, with other names, means that the rows under it may hold other things.
    is_header = text.holds(
        lambda cell: layout.find(cell) is not None or bool(words.AMOUNT.search(words.fold(cell))), in_words
    )
    return np.asarray(notes & ~(is_header & ~alone & ~before & ~after))


def _other_column(
    key: str, column: Column, layout: Layout, place: int, options: ClaimOptions, account: Account
) -> NDArray[np.generic]:
    if key == "id":
        account.refuse(column.matches("^$"), column, "is no id, though the row has an amount", "Fill it in")
        return np.asarray(column.cells.to_numpy())
    if key == "censored":
        return read_flags(column, account)
    numbers = _numbers(column, layout.clues(place), options, account)
    values, blank = numbers.values, numbers.missing
    if key == "limit":
        blank = blank | column.matches(words.NO_LIMIT)
        if (account.used & (values == 0)).any():
            account.warnings.append(
                f"In column {column.name!r} of {column.source}, 0 is taken to mean no limit."
            )
            blank = blank | (values == 0)
    account.refuse((numbers.unreadable | numbers.percent) & ~blank, column, "is not an amount of money")
    account.refuse(values < 0, column, "is negative")
    return np.where(blank, np.inf if key == "limit" else 0.0, values)


def read_flags(column: Column, account: Account) -> Mask:
    def word(cell: str) -> str:
        return words.fold(cell.removesuffix(".0"))

    yes = column.holds(lambda cell: word(cell) in words.YES and not cell.startswith("-0"), account.used)
    no = column.holds(lambda cell: word(cell) in words.NO or words.is_missing(cell), account.used)
    account.refuse(~yes & ~no, column, "is neither yes nor no", "Write 1 or 0")
    return yes


def _check_currency(column: Column, account: Account) -> None:
    found = {words.fold(cell) for cell in distinct(column.cells.filter(account.used)).texts if cell}
    if len(found) > 1:
        account.doubt(
            f"Column {column.name!r} of {column.source} names {len(found)} currencies. The amounts are used "
            "as they stand, so check that they have been converted to one."
        )
