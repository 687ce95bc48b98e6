import pytest

from flows.ingest.options import ClaimOptions
from flows.ingest.read import read_claims
from ruin.errors import InputError


def listing(cells, name="date"):
    return "\n".join(
        [f"{name};amount", *(f"{cell};{10 + place * place}" for place, cell in enumerate(cells))]
    )


def days(found):
    return found.table.frame["date"].dt.strftime("%Y-%m-%d").tolist()


@pytest.mark.parametrize(
    "cells",
    [
        ["2021-03-04", "2021-12-25"],
        ["2021/3/4", "2021.12.25."],
        ["04/03/2021", "25/12/2021"],
        ["3/4/2021", "12/25/2021"],
        ["4.3.21", "25.12.21"],
        ["03-04-21", "12-25-21"],
        ["2021-03-04", "25/12/2021"],
        ["20210304", "20211225"],
        ["04032021", "25122021"],
        ["4032021", "25122021"],
        ["44259", "44555"],
        ["44259.75", "44555,5"],
        ["44259.0", "44555.0"],
        ["04-Mar-21", "25-DEC-21"],
        ["04MAR2021:00:00:00", "25DEC2021:13:30:00"],
        ["March 4th, 2021", "Saturday, December 25, 2021"],
        ["Thu Mar  4 10:00:00 UTC 2021", "Sat Dec 25 23:59:59 2021"],
        ["4. März 2021", "25. Dez. 2021"],
        ["4 mars 2021", "25 déc. 2021"],
        ["4 de marzo de 2021", "25 dic 2021"],
        ["4 mrt 2021", "25 grudnia 2021"],
        ["2021年3月4日", "2021年12月25日"],
        ["2021-03-04T23:30:00-05:00", "2021-12-25T00:10:00.123Z"],
        ["2021-03-04 10:00:00+00", "2021-12-25 00:00:00.000 +0100"],
        ["3/4/2021 1:05 PM", "12/25/2021 11:59:59 p.m."],
        ["04.03.2021 14.30", "25.12.2021, 09:15 Uhr"],
        ["20210304103000", "20211225T000000Z"],
    ],
)
def test_days_in_every_form(claims, cells):
    found = claims(listing(cells))
    assert days(found) == ["2021-03-04", "2021-12-25"]
    assert found.table.precision == "day"


@pytest.mark.parametrize(
    ("cells", "precision", "first"),
    [
        (["2021-03", "2021M04", "202105"], "month", "2021-03-01"),
        (["03/2021", "4.2021"], "month", "2021-03-01"),
        (["Mar-21", "2021 APR", "mai 2021"], "month", "2021-03-01"),
        (
            ["2021Q2", "2021-Q3", "Q4 2021", "1Q22", "2. Quartal 2022", "2022K3", "T4 2022"],
            "quarter",
            "2021-04-01",
        ),
        (["2021", "2022.0", "FY2023"], "year", "2021-01-01"),
        (["2019-12-31", "2020-12-31", "2021-12-31"], "year", "2019-01-01"),
        (["2010/11", "2011/12", "2012/13"], "year", "2010-01-01"),
        (["2019-01-01", "2020-01-01", "2021-01-01"], "year", "2019-01-01"),
    ],
)
def test_periods_by_their_first_day(claims, cells, precision, first):
    found = claims(listing(cells, "period"))
    assert (found.table.precision, days(found)[0], len(days(found))) == (precision, first, len(cells))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Year,Month,Day,Loss\n2021,3,4,10\n2021,12,25,30\n", ["2021-03-04", "2021-12-25"]),
        ("Tag;Monat;Jahr;Betrag\n4;März;2021;10\n25;Dezember;2021;30\n", ["2021-03-04", "2021-12-25"]),
        ("accident_month,accident_year,paid\n3,2021,10\n12,2021,30\n", ["2021-03-01", "2021-12-01"]),
        ("Year,Quarter,Loss\n2021,2,10\n,Q4,30\n", ["2021-04-01", "2021-10-01"]),
        ("Year,Date,Month,Loss\n2021,2021-03-04,3,10\n2021,2021-12-25,12,30\n", ["2021-03-04", "2021-12-25"]),
    ],
)
def test_dates_split_over_columns_and_columns_that_agree(claims, text, expected):
    assert days(claims(text, need_dates=True)) == expected


def test_day_or_month_is_asked_then_told(claims):
    text = listing(["03/04/2022", "11/02/2022"])
    with pytest.raises(InputError, match=r"3 April 2022 or 4 March 2022.*--date-format"):
        claims(text)
    assert days(claims(text, date_format="%m/%d/%Y")) == ["2022-03-04", "2022-11-02"]
    assert days(claims(text, date_format="dd/mm/yyyy")) == ["2022-04-03", "2022-02-11"]


def test_dates_that_are_not_kept_are_not_asked_about(save):
    found = read_claims(save(listing(["03/04/2022", "2022-02-30"])), keep_dates=False)
    assert found.table.frame.to_dict("list") == {"amount": [10, 11]}


def test_dates_that_are_not_kept_still_show_up_a_summary(save):
    text = "occurred,reported,amount\n03/04/2022,05/04/2022,10\n06/04/2022,,25\n\nRows exported,,2\n"
    assert read_claims(save(text), keep_dates=False).reading.total == 35


def test_year_first_with_two_digits_is_not_taken_for_day_first(claims):
    text = listing(["21-03-04", "21-12-25", "22-01-15"])
    with pytest.raises(InputError, match="--date-format %y-%m-%d"):
        claims(text)
    assert days(claims(text, date_format="%y-%m-%d"))[1] == "2021-12-25"


def test_a_day_without_its_year_is_not_taken_for_a_year(claims):
    with pytest.raises(InputError, match="--date-format %y-%b"):
        claims(listing(["15-Jan", "21-Feb"]))
    assert days(claims(listing(["15-Jan", "21-Feb"]), date_format="%y-%b")) == ["2015-01-01", "2021-02-01"]


def test_a_format_reads_what_cannot_be_detected(claims):
    assert days(claims(listing(["040321", "251221"]), date_format="%d%m%y")) == ["2021-03-04", "2021-12-25"]


def test_another_column_settles_the_order(claims):
    text = "loss date,paid on,amount\n03/04/2022,25/04/2022,10\n"
    assert days(claims(text, date="loss date")) == ["2022-04-03"]


def test_the_first_of_each_month_is_not_the_first_days_of_january(claims):
    cells = [f"01/{month:02}/{year}" for year in (2020, 2021) for month in range(1, 13)]
    assert days(claims(listing(cells)))[1] == "2020-02-01"


def test_both_orders_in_one_column_are_refused(claims):
    with pytest.raises(InputError, match="another order"):
        claims(listing(["25/12/2021", "26/12/2021", "12/27/2021"]), skip_bad_rows=True)


@pytest.mark.parametrize(
    "cell", ["2022-02-30", "2022-13-01", "1900-01-01", "9999-12-31", "0202-03-04", "", "soon", "2021"]
)
def test_a_claim_without_a_possible_date_is_refused(claims, cell):
    text = listing(["2021-03-04", cell, "2021-12-25"])
    with pytest.raises(InputError, match=f"row 3, column 'date': '{cell}'"):
        claims(text)
    assert len(days(claims(text, skip_bad_rows=True))) == 2


def test_a_stored_format_does_not_change_its_mind(claims, save):
    options = claims(listing(["25/12/2021"])).options
    assert days(read_claims(save(listing(["03/04/2022"])), options)) == ["2022-04-03"]
    with pytest.raises(InputError, match="not a date in the format %d/%m/%Y"):
        read_claims(save(listing(["12/25/2022"])), options)


def test_a_mistyped_year_needs_review(claims):
    found = claims(listing(["2021-03-04", "2001-05-06", "2021-12-25", "2022-01-01"]))
    assert "row 3 (2001-05-06)" in found.reading.review[0]


def test_dates_half_converted_by_a_spreadsheet_need_review(claims):
    cells = [f"2021-{day:02}-03" for day in range(1, 13)] + [f"{day}/03/2021" for day in range(13, 29)]
    assert "swapped" in claims(listing(cells)).reading.review[0]


@pytest.mark.parametrize("pattern", ["%d/%m", "%Y%Y", "%Y %e", "soon"])
def test_a_format_that_cannot_work_is_refused_at_once(pattern):
    with pytest.raises(ValueError, match="format"):
        ClaimOptions(date_format=pattern)
