"""The files in fixtures/layouts are synthetic. Each copies only the layout that it is named for."""

from pathlib import Path

import pandas as pd
import pytest

from flows.ingest.read import read_series
from ruin.errors import InputError

# Each holds 0.5%, 0.75% and -0.25% for the first three months of 2020.
LAYOUTS = {path.stem: path for path in sorted(Path(__file__).parent.glob("fixtures/layouts/*.txt"))}
COLUMNS = {
    "federal_reserve": "RIFLGFCY01_N.M",
    "ecb": "FM.M.U2.EUR.RT",
    "oecd": "DNK",
    "oecd_explorer": "Denmark / IRLT",
    "eurostat_tsv": "DE",
    "eurostat_sheet": "germany",
    "bis": "Sweden",
    "imf": "Kenya",
    "statistics_canada": "Bank rate",
    "reserve_bank_of_australia": "Cash Rate Target",
    "swiss_national_bank": "SARON",
    "years_above_months": "Bills",
    "destatis": "Veränderung zum Vorjahresmonat",
    "yield_curve": "2",
    "curve_by_rows": "2",
    "panel": "Peru, rate_pct",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_publishers_layouts(series, layout):
    table = series(LAYOUTS[layout], column=COLUMNS.get(layout)).table
    assert table.frame["value"].tolist() == [0.005, 0.0075, -0.0025]
    assert table.frame["date"].tolist() == list(pd.date_range("2020-01-01", periods=3, freq="MS"))
    assert (table.frequency, table.kind) == ("monthly", "rate")


@pytest.mark.parametrize("layout", sorted(COLUMNS.keys() - {"ecb"}))
def test_several_series_are_asked_about_and_every_choice_offered_works(series, layout):
    def choose(column):
        try:
            return [series(LAYOUTS[layout], "inflation", column=column)]
        except InputError as question:
            assert "--column" in str(question) or "--unit" in str(question)
            return (
                []
                if question.option == "unit"
                else [each for name in question.choices for each in choose(name)]
            )

    assert len(choose(None)) > 1


@pytest.mark.parametrize(
    "header", ["1990,1991,1992", "1990 [YR1990],1991 [YR1991],1992 [YR1992]", "X1990,X1991,X1992"]
)
def test_a_row_for_each_country_and_a_column_for_each_year(series, header):
    text = (
        f"Data Source,WDI\n\nCountry Name,Code,Indicator,{header}\n"
        "Niger,NER,Inflation (annual %),..,0.25,0.5\n"
        "Nigeria,NGA,Inflation (annual %),7,13,44\n"
        '"Korea, Rep.",KOR,Inflation (annual %),8,9,6\n'
    )
    table = series(text, column="Niger").table
    assert (table.frame["value"].tolist(), table.frequency) == ([0.0025, 0.005], "yearly")
    assert series(text, column="Korea, Rep.").table.frame["value"].iloc[0] == 0.08
    with pytest.raises(InputError, match=r"Did you mean 'Korea, Rep.'"):
        series(text, column="Kore")


def rates(dates, values=None, name="rate_percent"):
    values = values or [2 + place % 3 for place in range(len(dates))]
    return "\n".join(
        [f"date,{name}", *(f"{date},{value}" for date, value in zip(dates, values, strict=True))]
    )


def months(count):
    return pd.period_range("2015-01", periods=count, freq="M")


@pytest.mark.parametrize(
    ("step", "frequency", "first"),
    [
        ("B", "daily", "2020-01-15"),
        ("W-FRI", "weekly", "2020-01-17"),
        ("BME", "monthly", "2020-01-01"),
        ("BMS", "monthly", "2020-02-01"),
        ("QE", "quarterly", "2020-01-01"),
        ("YE", "yearly", "2020-01-01"),
        ("45D", "irregular", "2020-01-15"),
        ("6MS", "irregular", "2020-02-01"),
    ],
)
def test_frequency_is_told_from_the_dates_despite_a_gap(series, step, frequency, first):
    table = series(rates(pd.date_range("2020-01-15", periods=20, freq=step).delete([5, 6]).date)).table
    assert (table.frequency, str(table.frame["date"][0].date())) == (frequency, first)


def test_numbered_quarters_are_not_the_first_months(series):
    assert (
        series(
            rates([f"{year}:{quarter}" for year in (2019, 2020) for quarter in (1, 2, 3, 4)])
        ).table.frequency
        == "quarterly"
    )


def test_two_digit_years_reach_back_into_the_last_century(series):
    frame = series(rates(["07 Nov 24", "20 Jan 75", "13 Mar 59"])).table.frame
    assert frame["date"].dt.year.tolist() == [1959, 1975, 2024]


def test_a_repeated_row_counts_once_and_a_contradiction_is_refused(series):
    dates = ["2020-01", "2020-02", "2020-02", "2020-03"]
    assert series(rates(dates, [1, 2, 2, 3])).set_aside["reason"].tolist() == ["repeated row"]
    with pytest.raises(InputError, match=r"2020-02-01.*row 3.*row 4"):
        series(rates(dates, [1, 2, 2.5, 3]))


@pytest.mark.parametrize(
    ("name", "values", "kind", "last"),
    [
        ("rate", [0.5, 1.5, 5.8], "rate", 0.058),
        ("rate", [4.393, 5.379, 5.304], "rate", 0.05304),
        ("x", [98.125, 99.250, 101.375], "index", 101.375),
        ("x", [101, 100.5, 100.2], "index", 100.2),
        ("price index", [1, 1.02, 1.05], "index", 1.05),
        ("CPI", [2.1, 3.4, 1.2], "rate", 0.012),
        ("inflation %", [20, 36, 64], "rate", 0.64),
        ("overnight index average", [3.5, 3.51, 3.52], "rate", 0.0352),
    ],
)
def test_inflation_is_told_to_be_a_rate_or_an_index(series, name, values, kind, last):
    table = series(rates(months(3), values, name), "inflation").table
    assert (table.kind, table.frame["value"].iloc[-1]) == (kind, last)


@pytest.mark.parametrize(
    ("name", "values", "kind", "message"),
    [
        ("rate", [0.04, 0.05, 0.03], "rate", "--unit percent or --unit fraction"),
        ("x", [98, 99, 101], "rate", "price index"),
        ("x", [2.1, -0.4, 1.2], "index", "not a price index"),
        ("inflation %", [1, 2, 3], "index", "not a price index"),
        ("% change on previous month", [0.1, 0.3, 0.2], "inflation", "one period to the next"),
        ("previous year=100", [102, 103, 101], "inflation", "one period to the next"),
        ("x", [30, 10, 20, 60], "inflation", "--unit index or --unit percent"),
        ("x", [1 + step / 50 for step in range(12)], "inflation", "--unit index or --unit percent"),
        ("rate", [2, -99.99, 3], "rate", "row 3.*not a possible rate"),
        ("rate", [2, "3..1", 3], "rate", "row 3.*not a number"),
        ("index", [100, 0, 102], "index", "row 3.*not positive"),
    ],
)
def test_what_is_not_the_series_wanted_is_refused(series, name, values, kind, message):
    with pytest.raises(InputError, match=message):
        series(rates(months(len(values)), values, name), kind)


def test_a_unit_that_is_given_holds(series):
    text = rates(months(3), [0.04, 0.05, 0.03], "rate")
    assert series(text, unit="fraction").table.frame["value"].iloc[0] == 0.04
    assert series(text, unit="percent").table.frame["value"].iloc[0] == 0.0004
    assert series(rates(months(3), [40, 50, 60], "x"), unit="percent").table.frame["value"].iloc[0] == 0.4


@pytest.mark.parametrize("date", ["2020-13", "Fbe 2020", ""])
def test_a_value_with_a_mistyped_date_is_no_note(series, date):
    with pytest.raises(InputError, match=r"row 4.*not a date"):
        series(rates(["2020-01", "2020-02", date]))


def test_exposure_has_no_unit(series):
    table = series('year,policies\n2020,"12,500"\n2021,"13,100"\n', "exposure").table
    assert (table.frame["value"].tolist(), table.kind) == ([12500, 13100], "exposure")


def test_refusals_name_the_flags_of_a_run(save):
    with pytest.raises(InputError, match="--rates-unit percent"):
        read_series(save(rates(months(2), [0.1, 0.2], "rate")), flag_prefix="rates-")
