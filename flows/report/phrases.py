"""The words that several sections share."""

import datetime
import re
from collections.abc import Iterable

from flows import figures
from flows.exhibits import Model, ScenarioName
from flows.report import cells
from flows.results import Results

MODELS: dict[Model, str] = {"calibrated": "Calibrated", "continuous": "Continuous", "classical": "Classical"}
SCENARIOS: dict[ScenarioName, str] = {
    "recent claim rate": "At the recent claim rate",
    "fully dependent lines": "If the lines' bad years coincide",
    "estimated systemic factor": "With the estimated systemic factor",
}
LONGEST_UNIT = 20
# Spelt out here, because the calendar module's names follow the locale.
_MONTHS = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
]
_EPONYMS = re.compile(r"\b(pareto|burr|weibull|gaussian)\b")
# Control codes, marks that reverse the text after them, and what is no character at all.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_DAYS_A_YEAR = 365.25


def printable(text: str) -> str:
    return _UNPRINTABLE.sub(lambda found: " " if found[0].isspace() else "\ufffd", text)


def clipped(text: str, longest: int) -> str:
    return text if len(text) <= longest else text[: longest - 1].rstrip() + "…"


def sentences(*parts: str | None) -> str:
    return " ".join(filter(None, parts))


def listed(items: Iterable[str]) -> str:
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def day(date: datetime.date) -> str:
    return f"{date.day} {_MONTHS[date.month - 1]} {date.year}"


def moment(time: str) -> str:
    """A time in ISO 8601, to the minute."""
    utc = datetime.datetime.fromisoformat(time).astimezone(datetime.UTC)
    return f"{day(utc)}, {utc:%H:%M} UTC"


def decimal_year(date: datetime.date) -> float:
    return date.year + (date.timetuple().tm_yday - 1) / _DAYS_A_YEAR


def law(family: str) -> str:
    """A family's name inside a sentence."""
    spaced = family if family == "log-logistic" else family.replace("-", " ")
    return "spliced" if family == "splice" else _EPONYMS.sub(lambda name: name[0].title(), spaced)


def horizon(years: int | None) -> str:
    return "Ultimate" if years is None else figures.years(years)


def within(years: float | None) -> str:
    return "at any time" if years is None else f"within {figures.years(round(years))}"


def odds(chance: float) -> str:
    return f"1 in {figures.money(1 / chance, 2)}"


def aim(results: Results) -> str:
    return f"a {figures.percent(results.alphas[0], 6)} chance of ruin {within(results.headline_horizon)}"


def unit(results: Results) -> str:
    return printable(clipped(results.currency or "", LONGEST_UNIT))


def axis_unit(results: Results) -> str:
    return unit(results) or "claims' currency"


def amount(results: Results, figure: cells.Number | str) -> str:
    """A figure with its currency, for a sentence."""
    return figure if isinstance(figure, str) else sentences(figure.text, unit(results))


def prices(results: Results) -> str:
    """The date whose prices the amounts are in."""
    dates = {line.indexation.price_date for line in results.lines}
    if dates == {None}:
        return "in the prices of the data, whose date is not stated"
    if len(dates) == 1 and (date := dates.pop()):
        return f"in the prices of {day(date)}"
    return "in prices whose date differs by line (see The data)"
