"""Random tables in random conventions are read back exactly, or asked about and then read exactly."""

import csv
import datetime
import io
import random
from decimal import Decimal

import pytest

from flows.ingest.errors import Undecided

DATE_FORMATS = [
    "%Y-%m-%d",
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%d.%m.%Y",
    "%d-%m-%y",
    "%m/%d/%y",
    "%d %b %Y",
    "%B %d, %Y",
    "%Y%m%d",
    "excel",
    "%d/%m/%Y %H:%M",
]
GROUPS = {".": ["", ",", "'", " "], ",": ["", ".", " ", "\xa0"]}
NAMES = [
    ("date", "amount"),
    ("Date of Loss", "INCURRED"),
    ("Schadendatum", "Schadenhöhe"),
    ("Fecha", "Importe (€)"),
]


class Convention:
    def __init__(self, rng):
        self.rng = rng
        self.separator = rng.choice(",;\t|")
        self.decimals = rng.choice([0, 1, 2, 2, 3])
        self.mark = rng.choice(".,")
        self.group = rng.choice(GROUPS[self.mark])
        self.date_format = rng.choice(DATE_FORMATS)

    def number(self, value):
        return f"{value:,.{self.decimals}f}".translate({ord(","): self.group, ord("."): self.mark})

    def date(self, day):
        if self.date_format == "excel":
            return str((day - datetime.date(1899, 12, 30)).days)
        return day.strftime(self.date_format)

    def file(self, rows):
        text = io.StringIO()
        quoting, ending = (
            self.rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
            self.rng.choice(["\n", "\r\n", "\r"]),
        )
        csv.writer(text, delimiter=self.separator, quoting=quoting, lineterminator=ending).writerows(rows)
        return text.getvalue().encode(self.rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))

    def read(self, reader, content, **given):
        """Answer each question as the writer of the file would."""
        try:
            return reader(content, **given)
        except Undecided as question:
            answer = {"decimal": self.mark, "date_format": self.date_format, "unit": "percent"}[
                question.option
            ]
            assert f"--{question.option.replace('_', '-')}" in str(question)
            assert question.option not in given
            return self.read(reader, content, **given, **{question.option: answer})


def check_listing(claims, seed):
    rng = random.Random(seed)
    form = Convention(rng)
    count, size = rng.choice([1, 3, 8, 40]), rng.uniform(0, 12)
    days = [datetime.date(2015, 1, 1) + datetime.timedelta(rng.randrange(2500)) for _ in range(count)]
    amounts = [round(Decimal(1 + rng.lognormvariate(size, 1.5)), form.decimals) for _ in range(count)]
    money = rng.choice(["{}", "{}", " {} "] + ["€{}", "{} €", "EUR {}"] * (form.decimals < 3))
    texts = ["Müller; Anna", 'a 3" pipe', "fire, then water", "", "Total loss"]
    rows = [
        [f"C{n}", form.date(day), rng.choice(texts), money.format(form.number(amount))]
        for n, (day, amount) in enumerate(zip(days, amounts, strict=True))
    ]
    for _ in range(rng.randrange(3)):
        nothing = rng.choice([form.number(0), "n/a", ""])
        rows.insert(rng.randrange(len(rows) + 1), rng.choice([[], ["C0", form.date(days[0]), "", nothing]]))
    date_name, amount_name = rng.choice(NAMES)
    above = rng.choice([[], [["Claims listing"], []], [["Printed", "2024-01-05"], ["Page", "1"]]])
    below = rng.choice([[], [[], ["Total", "", "", form.number(sum(amounts))]], [["Source: ledger"]]])
    order = rng.sample(range(4), 4)
    table = [
        [row[place] for place in order] if len(row) == 4 else row
        for row in [["Ref", date_name, "Text", amount_name], *rows, *below]
    ]

    found = form.read(claims, form.file(above + table), need_dates=True)
    if any("is taken to be" in warning for warning in found.reading.warnings):
        # A guess that was announced.
        found = form.read(claims, form.file(above + table), need_dates=True, decimal=form.mark)
    assert found.table.frame["amount"].tolist() == list(map(float, amounts))
    assert found.table.frame["date"].dt.date.tolist() == days
    assert found.reading.rows == len(table) - 1


def check_series(series, seed):
    rng = random.Random(seed)
    form = Convention(rng)
    first, step = rng.randrange(1990 * 12, 2000 * 12, 12), rng.choice([1, 3, 12])
    days = [
        datetime.date(month // 12, month % 12 + 1, 1)
        for month in range(first, first + step * rng.randrange(2, 25), step)
    ]
    values = [round(Decimal(rng.uniform(-1, 12)), form.decimals) for _ in days]
    sign = rng.choice(["", "%", " %"])
    rows = [[form.date(day), form.number(value) + sign] for day, value in zip(days, values, strict=True)]
    rng.shuffle(rows)
    above = rng.choice([[], [["Interest rates"], []], [["Released", "2024-01-05"]]])

    found = form.read(series, form.file([*above, ["Date", "Yield"], *rows, ["Source: the bank"]]))
    assert found.table.frame["value"].tolist() == [float(value / 100) for value in values]
    assert found.table.frame["date"].dt.date.tolist() == days


@pytest.mark.parametrize("seed", range(120))
def test_random_listings(claims, seed):
    check_listing(claims, seed)


@pytest.mark.parametrize("seed", range(40))
def test_random_series(series, seed):
    check_series(series, seed)
