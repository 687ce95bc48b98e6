import pytest

from ruin.errors import InputError


def listing(cells, separator=";"):
    rows = [f'2021-03-{13 + day % 15}{separator}"{cell}"' for day, cell in enumerate(cells)]
    return "\n".join([f"date{separator}amount", *rows])


@pytest.mark.parametrize(
    ("cells", "amounts"),
    [
        (["1.234,56", "12,5", "1.000.000"], [1234.56, 12.5, 1e6]),
        (["1,234.56", "1,234", "7"], [1234.56, 1234, 7]),
        (["1.234", "5,5"], [1234, 5.5]),
        (["1.234", "5.5"], [1.234, 5.5]),
        (["1.234", "0.125"], [1.234, 0.125]),
        (["1,234", "0,125"], [1.234, 0.125]),
        (["1.234", "1234.567"], [1.234, 1234.567]),
        (["1 234,5", "12\xa0345,6", "1\u202f000"], [1234.5, 12345.6, 1000]),
        (["1'234.50", "CHF 12’000.–", "Fr. 5.25"], [1234.5, 12000, 5.25]),
        (["1,23,456.50", "12,34,567"], [123456.5, 1234567]),
        (["$1,200", "$15,000"], [1200, 15000]),
        (["1.200 €", "EUR 15.000"], [1200, 15000]),
        (["kr. 1.234,-", "12,50 kr", "DKK 7"], [1234, 12.5, 7]),
        (["KSh 1,500.00", "2,000/="], [1500, 2000]),
        (["R$ 1.234,50", "R$ 2,00"], [1234.5, 2]),
        (["5e+05", "1.5E3", "+12", ".5", "7."], [5e5, 1500, 12, 0.5, 7]),
        (["1,5E+03", "2,25"], [1500, 2.25]),
        (["'120.5", " 000042.10 "], [120.5, 42.1]),
        (["２４８０．２７", "1.5"], [2480.27, 1.5]),
        (["0.30000000000000004", "1e-5"], [0.30000000000000004, 1e-5]),
    ],
)
def test_the_column_decides_how_its_numbers_are_read(claims, cells, amounts):
    found = claims(listing(cells))
    assert found.table.frame["amount"].tolist() == amounts


@pytest.mark.parametrize(
    "cell", ["(1,500.00)", "-1500", "−1,500", "1500-", "($1,500)", "$ (1500)", "-$1500", "1,500.00 CR"]
)
def test_negatives_in_every_style_are_set_aside_with_their_sum(claims, cell):
    (tally,) = claims(listing(["10.5", cell])).reading.set_aside
    assert (tally.reason, tally.rows, tally.total) == ("negative", 1, -1500)


@pytest.mark.parametrize(
    "cell", ["", "-", "n/a", "N/A", "#N/A", "NULL", "NaN", ".", "..", "k.A.", "?", "pending"]
)
def test_marks_for_no_value_are_open_claims(claims, cell):
    found = claims(listing(["10.5", cell]))
    assert found.set_aside[["row", "reason"]].values.tolist() == [[3, "open"]]
    assert "open" in found.reading.warnings[0]


@pytest.mark.parametrize("cell", ["0", "0.00", "$ -", "nil"])
def test_zeros_are_nil_claims(claims, cell):
    assert claims(listing(["10.5", cell])).set_aside["reason"].tolist() == ["nil"]


@pytest.mark.parametrize(
    "cell",
    [
        "12O0",
        "1.2k",
        "5 m",
        "12,34.5",
        "1,2345.00",
        "inf",
        "1e999",
        "#DIV/0!",
        "####",
        "12%",
        "--5",
        "(5",
        "1 2",
        "12,5",
    ],
)
def test_anything_else_is_refused_by_row_column_and_value(claims, cell):
    text = listing(["10.5", "20.25", cell])
    with pytest.raises(InputError, match="row 4, column 'amount'") as refusal:
        claims(text)
    assert cell in str(refusal.value)
    skipped = claims(text, skip_bad_rows=True)
    assert skipped.set_aside[["row", "reason"]].values.tolist() == [[4, "unreadable"]]
    assert skipped.reading.total == 30.75


@pytest.mark.parametrize(
    ("cells", "separator"),
    [
        (["1.234", "12.500"], ";"),
        (["1,234", "12,500"], ";"),
        (["1.234", "12.500"], ","),
        (["1.234", "950"], ","),
        (["1.234", "950"], "\t"),
        (["1.234", "1,234"], ";"),
        (["950", "120", "12.50", *["1.200"] * 9], ";"),
    ],
)
def test_a_thousand_or_one_is_asked(claims, cells, separator):
    with pytest.raises(InputError, match="--decimal"):
        claims(listing(cells, separator))


@pytest.mark.parametrize(("mark", "amount"), [(".", 1.234), (",", 1234)])
def test_a_thousand_or_one_is_told(claims, mark, amount):
    assert claims(listing(["1.234"]), decimal=mark).reading.total == amount


@pytest.mark.parametrize(("cells", "separator"), [(["1.234", "950"], ";"), (["1,234", "950"], ",")])
def test_whole_amounts_as_a_spreadsheet_groups_them_are_read_with_a_warning(claims, cells, separator):
    found = claims(listing(cells, separator))
    assert found.reading.total == 2184
    assert "separates thousands" in found.reading.warnings[0]


def test_another_column_settles_the_decimal_mark(claims):
    assert claims("amount\tpremium\n1.234\t10,5\n2.000\t11,25\n").reading.total == 3234


def test_evidence_far_down_the_column_counts(claims):
    assert claims(listing(["1.500"] * 3000 + ["1.000.000"], "\t")).reading.total == 5.5e6


def test_two_currencies_are_refused(claims):
    with pytest.raises(InputError, match=r"row 3.*another currency"):
        claims(listing(["€10.50", "$12.00"]))


def test_a_column_of_several_currencies_needs_review(claims):
    assert "2 currencies" in claims("currency,amount\nEUR,10\nUSD,12\n").reading.review[0]
