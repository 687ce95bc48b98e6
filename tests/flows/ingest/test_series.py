"""The files here are synthetic. Each copies only the layout of the publisher that it is named for."""

import pandas as pd
import pytest

from ruin.errors import InputError

# Each holds 0.5%, 0.75% and -0.25% for the first three months of 2020.
MONTHLY = {
    "fred": ("observation_date,TB3MS\n2020-01-01,0.50\n2020-02-01,0.75\n2020-03-01,-0.25\n2020-04-01,\n", None),
    "fred, older": ("DATE,GS1\n2020-01-01,0.50\n2020-02-01,0.75\n2020-03-01,-0.25\n2020-04-01,.\n", None),
    "fred, text": ("Title:     Bill rate\nUnits:     Percent\nNotes:     Averages of business days.\n\nDATE         VALUE\n2020-01-01    0.50\n2020-02-01    0.75\n2020-03-01   -0.25\n", None),
    "federal reserve": ('"Series Description","1-year yield","10-year yield"\n"Unit:","Percent:_Per_Year","Percent:_Per_Year"\n"Multiplier:","1","1"\n"Currency:","NA","NA"\n"Time Period","RIFLGFCY01_N.M","RIFLGFCY10_N.M"\n2020-01,0.5,2\n2020-02,0.75,2\n2020-03,-0.25,2\n2020-04,ND,2\n', "RIFLGFCY01_N.M"),
    "ecb": ('"DATE","TIME PERIOD","Euribor (FM.M.U2.EUR.RT)"\n"2020-01-31","2020Jan","0.5"\n"2020-02-29","2020Feb","0.75"\n"2020-03-31","2020Mar","-0.25"\n', "FM.M.U2.EUR.RT"),
    "ecb, older": ("Data Source in SDW: null\n,FM.M.U2.EUR\n,Euribor 3-month\nCollection:,Average\nPeriod\\Unit:,[Percent per annum]\n2020Mar,-0.25\n2020Feb,0.75\n2020Jan,0.5\n", None),
    "bundesbank": ('"";BBK01.SU0316;BBK01.SU0316_FLAGS\n"";Geldmarktsätze;\nEinheit;% p.a.;\nDimension;Eins;\nStand vom;22.03.2020 12:23:57 Uhr;\n2019-12;.;Kein Wert vorhanden\n2020-01;0,5;\n2020-02;0,75;\n2020-03;-0,25;Vorläufiger Wert\n"";Bemerkung: ab 1999, 3 Monate.;\n', None),
    "bank of england": ("DATE,IUMABEDR\n31 Jan 2020,0.5\n29 Feb 2020,0.75\n31 Mar 2020,-0.25\n", None),
    "ons": ('"Title","CPIH ANNUAL RATE 00: ALL ITEMS 2015=100"\n"CDID","L55O"\n"Unit","%"\n"Release date","16-04-2020"\n"Important notes",\n"2019","1.7"\n"2020 Q1","0.3"\n"2020 JAN","0.5"\n"2020 FEB","0.75"\n"2020 MAR","-0.25"\n', None),
    "oecd": ("LOCATION,INDICATOR,SUBJECT,MEASURE,FREQUENCY,TIME,Value,Flag Codes\nAUS,LTINT,TOT,PC_PA,M,2020-01,2,\nAUS,LTINT,TOT,PC_PA,M,2020-02,2,\nDNK,LTINT,TOT,PC_PA,A,2020,1,\nDNK,LTINT,TOT,PC_PA,M,2020-01,0.5,\nDNK,LTINT,TOT,PC_PA,M,2020-02,0.75,\nDNK,LTINT,TOT,PC_PA,M,2020-03,-0.25,P\n", "DNK"),
    "oecd explorer": ("STRUCTURE,REF_AREA,Reference area,MEASURE,UNIT_MEASURE,Unit of measure,TIME_PERIOD,Time period,OBS_VALUE,Observation value,OBS_STATUS,UNIT_MULT,DECIMALS,BASE_PER\n" + "".join(f"DATAFLOW,{area},{measure},PA,Percent per annum,2020-0{month},,{value if (area[0], measure) == ('D', 'IRLT') else 3},,A,0,2,2015\n" for area in ("DNK,Denmark", "SWE,Sweden") for measure in ("IRLT", "IR3TIB") for month, value in [(3, -0.25), (1, 0.5), (2, 0.75)]), "Denmark / IRLT"),
    "eurostat": ("DATAFLOW,LAST UPDATE,freq,unit,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG\nESTAT:X(1.0),06/02/21 23:00:00,M,RCH_A,ES,2020-01,0.5,\nESTAT:X(1.0),06/02/21 23:00:00,M,RCH_A,ES,2020-02,0.75,\nESTAT:X(1.0),06/02/21 23:00:00,M,RCH_A,ES,2020-03,-0.25,p\n", None),
    "eurostat tsv": ("freq,int_rt,geo\\TIME_PERIOD\t2020-01 \t2020-02 \t2020-03 \t2020-04 \nM,MCBY,AT\t1.2 \t1.3 \t: \t1.1 \nM,MCBY,DE\t0.5 \t0.75 e\t-0.25 p\t: c\n", "DE"),
    "eurostat sheet": ("Data extracted on 05/01/2021\nUnit of measure,,Percentage\n\nTIME,2020-01,,2020-02,,2020-03,\nGEO (Labels),,,,,,\nBelgium,1,,1,,1,\nGermany,0.5,,0.75,e,-0.25,\n\nSpecial value\n:,not available\n", "germany"),
    "bis": ("FREQ:Frequency,REF_AREA:Reference area,TIME_PERIOD:Time period or range,OBS_VALUE:Observation Value,UNIT_MEASURE:Unit of measure\n" + "".join(f"M: Monthly,{area},2020-0{month},{value},368: Per cent per year\n" for area in ("CH: Switzerland", "SE: Sweden") for month, value in [(1, 0.5), (2, 0.75), (3, -0.25), (4, "NaN")]), "Sweden"),
    "imf": ("Country Name,Country Code,Indicator Name,Attribute,2020,2020Q1,2020M1,2020M2,2020M3,Base Year\nKenya,664,\"Bill rate, Percent per annum\",Value,1,1,0.5,0.75,-0.25,\nKenya,664,\"Bill rate, Percent per annum\",Status,,,,,E,\nPeru,293,\"Bill rate, Percent per annum\",Value,3,3,3,3,3,\n", "Kenya"),
    "statistics canada": ('REF_DATE,GEO,DGUID,Rates,UOM,UOM_ID,SCALAR_ID,VECTOR,COORDINATE,VALUE,STATUS,DECIMALS\n' + "".join(f"2020-0{month},Canada,2016A1,{name},Percent,239,0,v{len(name)},1.{len(name)},{value},,2\n" for month, value in [(1, 0.5), (2, 0.75), (3, -0.25)] for name in ("Bank rate", "Prime")), "Bank rate"),
    "bank of canada": ('"TERMS AND CONDITIONS"\n"https://example.org/terms/"\n\n"SERIES"\n"id","label","description"\n"V122530","Bank rate","Bank rate (%)"\n\n"OBSERVATIONS"\n"date","V122530"\n"2020-01-01","0.5"\n"2020-02-01","0.75"\n"2020-03-01","-0.25"\n', None),
    "reserve bank of australia": ("F1.1 INTEREST RATES\nTitle,Cash Rate Target,Bank bills\nFrequency,Monthly,Monthly\nUnits,Per cent,Per cent\n\n\nPublication date,01-Apr-2020,01-Apr-2020\nSeries ID,FIRMMCRT,FIRMMBAB\n31/01/2020,0.5,\n29/02/2020,0.75,1\n31/03/2020,-0.25,1\n", "Cash Rate Target"),
    "swiss national bank": ('"CubeId";"zimoma"\n"PublishingDate";"2020-04-01 14:30"\n\n"Date";"D0";"Value"\n' + "".join(f'"2020-0{month}";"SARON";"{value}%"\n"2020-0{month}";"EG3M";"2%"\n' for month, value in [(1, 0.5), (2, 0.75), (3, -0.25)]), "SARON"),
    "bls": ("series_id   \tyear\tperiod\t  value\tfootnote_codes\nLNS1   \t2020\tM01\t 0.5%\t\nLNS1   \t2020\tM02\t 0.75%\t\nLNS1   \t2020\tM03\t -0.25%\t\nLNS1   \t2020\tM13\t 0.3%\t\n", None),
    "bls grid": ("12-Month Percent Change\nSeries Id:,CUUR0000SA0\nYears:,2019 to 2020\n\nYear,Jan,Feb,Mar,Apr,Annual,HALF1\n2019,,,,,,\n2020,0.5,0.75,-0.25,,0.3,0.3\n", None),
    "grid, months down": ("Inflation (%),2019,2020,2021\nJanuary,,0.5,\nFebruary,,0.75,\nMarch,,-0.25,\nAverage,,0.3,\n", None),
    "years above months": ("Rates in percent\n,2019,2020,,\n,Dec,Jan,Feb,Mar\nBills,..,0.5,0.75,-0.25\nBonds,2,2,2,2\n", "Bills"),
    "destatis": ("GENESIS-Tabelle: 61111-0002\nVerbraucherpreisindex: Deutschland, Monate;;;\n;;Verbraucherpreisindex;Veränderung zum Vorjahresmonat\n;;2020=100;in (%)\n2020;Januar;99,8;+0,5\n;Februar;100,1;+0,75\n;März;100,3;-0,25\n;April;...;...\n__________\n© Statistisches Bundesamt, 2020\n", "Veränderung zum Vorjahresmonat"),
    "insee": ('"Libellé";"Taux en %";"Codes"\n"idBank";"001763852";""\n"Dernière mise à jour";"15/04/2020 08:45";""\n"Période";"";""\n"2020-03";"-0.25";"P"\n"2020-02";"0.75";"A"\n"2020-01";"0.5";"A"\n', None),
    "statistics denmark": ("TYPE;TID;INDHOLD\nRente (pct.);2020M01;0,50\nRente (pct.);2020M02;0,75\nRente (pct.);2020M03;-0,25\n", None),
    "statistics sweden": ('"Yields, percent, by month"\n\n"maturity","2020M01","2020M02","2020M03"\n"10 years",0.5,0.75,-0.25\n', None),
    "yield curve": ("Date,1,2,10\n2020-01-31,1%,0.5%,3%\n2020-02-28,1%,0.75%,3%\n2020-03-31,1%,-0.25%,3%\n", "2"),
    "curve by rows": ("date,maturity,yield_pct\n" + "".join(f"2020-0{month}-01,{years},{value * years / 2}\n" for month, value in [(1, 0.5), (2, 0.75), (3, -0.25)] for years in (2, 10)), "2"),
    "panel": ("country,year,month,cpi,rate_pct\n" + "".join(f"{country},2020,{month},100,{value}\n" for country in ("Chile", "Peru") for month, value in [(1, 0.5), (2, 0.75), (3, -0.25)]), "Peru, rate_pct"),
    "basis points": ("month,spread (bps)\nJan-20,50\nFeb-20,75\nMar-20,-25\n", None),
    "fractions": ("month,rate as a fraction\n202001,0.005\n202002,0.0075\n202003,-0.0025\n", None),
    "no header": ("2020-01-01,0.5%\n2020-02-01,0.75%\n2020-03-01,-0.25%\n", None),
}  # fmt: skip


@pytest.mark.parametrize("layout", MONTHLY)
def test_publishers_layouts(series, layout):
    text, column = MONTHLY[layout]
    table = series(text, column=column).table
    assert table.frame["value"].tolist() == [0.005, 0.0075, -0.0025]
    assert table.frame["date"].tolist() == list(pd.date_range("2020-01-01", periods=3, freq="MS"))
    assert (table.frequency, table.kind) == ("monthly", "rate")


@pytest.mark.parametrize(
    "layout", [name for name, (_, column) in MONTHLY.items() if column and name != "ecb"]
)
def test_several_series_are_asked_about_and_every_choice_offered_works(series, layout):
    def choose(column):
        try:
            return [series(MONTHLY[layout][0], "inflation", column=column)]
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
    text = f'Data Source,WDI\n\nCountry Name,Code,Indicator,{header}\nNiger,NER,Inflation (annual %),..,0.25,0.5\nNigeria,NGA,Inflation (annual %),7,13,44\n"Korea, Rep.",KOR,Inflation (annual %),8,9,6\n'
    table = series(text, column="Niger").table
    assert (table.frame["value"].tolist(), table.frequency) == ([0.0025, 0.005], "yearly")
    assert series(text, column="Korea, Rep.").table.frame["value"].iloc[0] == 0.08
    with pytest.raises(InputError, match="Did you mean 'Korea, Rep.'"):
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
    with pytest.raises(InputError, match="2020-02-01.*row 3.*row 4"):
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
        ("rate", [2, -99.99, 3], "rate", "row 3.*not a possible rate"),
        ("rate", [2, "3..1", 3], "rate", "row 3.*not a number"),
        ("index", [100, 0, 102], "index", "row 3.*not positive"),
    ],
)
def test_what_is_not_the_series_wanted_is_refused(series, name, values, kind, message):
    with pytest.raises(InputError, match=message):
        series(rates(months(3), values, name), kind)


def test_a_unit_that_is_given_holds(series):
    text = rates(months(3), [0.04, 0.05, 0.03], "rate")
    assert series(text, unit="fraction").table.frame["value"].iloc[0] == 0.04
    assert series(text, unit="percent").table.frame["value"].iloc[0] == 0.0004
    assert series(rates(months(3), [40, 50, 60], "x"), unit="percent").table.frame["value"].iloc[0] == 0.4


@pytest.mark.parametrize("date", ["2020-13", "Fbe 2020", ""])
def test_a_value_with_a_mistyped_date_is_no_note(series, date):
    with pytest.raises(InputError, match="row 4.*not a date"):
        series(rates(["2020-01", "2020-02", date]))


def test_exposure_has_no_unit(series):
    table = series('year,policies\n2020,"12,500"\n2021,"13,100"\n', "exposure").table
    assert (table.frame["value"].tolist(), table.kind) == ([12500, 13100], "exposure")


def test_refusals_name_the_flags_of_a_run(save):
    from flows.ingest.read import read_series

    with pytest.raises(InputError, match="--rates-unit percent"):
        read_series(save(rates(months(2), [0.1, 0.2], "rate")), flag_prefix="rates-")
