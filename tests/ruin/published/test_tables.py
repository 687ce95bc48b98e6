import math
from functools import cache

import pytest
from scipy.special import gammaincc, gammaln

from ruin.published import PAPERS

FORCE = math.log(1.1366 / 1.058)


@cache
def tables(paper):
    return {table.table: table for table in PAPERS[paper].tables()}


def reproduced(paper, number, cells, but=()):
    """The table, once all its printed numbers but those named are seen to be reproduced."""
    table = tables(paper)[number]
    assert len(table.cells) == cells
    assert [cell.text for cell in table.cells if not cell.agrees] == list(but)
    assert table.differences
    return table


def segerdahl(capital):
    """Ruin for Odiwuor's exponential claims, with interest on the whole surplus."""
    shape, start = 20 / FORCE, 13_200 / (600 * FORCE)
    edge = math.exp(shape * math.log(start) - start - gammaln(shape + 1))
    return gammaincc(shape, start + capital / 600) / (gammaincc(shape, start) + edge)


def check_exponential(table, tax):
    assert table.cell("u=25000", "classical").corrected == pytest.approx(math.exp(-25_000 / 6_600) / 1.1)
    assert table.cell("u=25000", "interest").corrected == pytest.approx(segerdahl(25_000), rel=3e-4)
    taxed = 1 - (1 - segerdahl(30_000)) ** (1 / (1 - tax))
    assert table.cell("u=30000", "interest and tax").corrected == pytest.approx(taxed, rel=3e-4)


def check_heavy(table, tax, truth, times):
    assert table.cell("u=25000", "classical").corrected == pytest.approx(truth, rel=1e-5)
    assert f"{times} times" in table.differences[0]
    untaxed, taxed = (table.cell("u=25000", column) for column in ("interest", "interest and tax"))
    assert 1 - taxed.corrected == pytest.approx((1 - untaxed.corrected) ** (1 / (1 - tax)))
    assert taxed.mended == pytest.approx(untaxed.mended / (1 - tax))


def test_odiwuor_thesis_table_4_1():
    check_exponential(reproduced("odiwuor-thesis", "4.1", 6), 0.1)


def test_odiwuor_thesis_table_4_2():
    check_exponential(reproduced("odiwuor-thesis", "4.2", 6), 0.2)


def test_odiwuor_thesis_table_4_3():
    check_exponential(reproduced("odiwuor-thesis", "4.3", 6), 0.3)


def test_odiwuor_thesis_table_4_4():
    check_heavy(reproduced("odiwuor-thesis", "4.4", 6), 0.1, 0.338896, 62)


def test_odiwuor_thesis_table_4_5():
    check_heavy(reproduced("odiwuor-thesis", "4.5", 6), 0.2, 0.338896, 62)


def test_odiwuor_thesis_table_4_6():
    check_heavy(reproduced("odiwuor-thesis", "4.6", 6), 0.3, 0.338896, 62)


def test_odiwuor_thesis_table_4_7():
    check_heavy(reproduced("odiwuor-thesis", "4.7", 6), 0.1, 0.296805, 71)


def test_odiwuor_thesis_table_4_8():
    check_heavy(reproduced("odiwuor-thesis", "4.8", 6), 0.2, 0.296805, 71)


def test_odiwuor_thesis_table_4_9():
    check_heavy(reproduced("odiwuor-thesis", "4.9", 6), 0.3, 0.296805, 71)


def test_odiwuor_article_table_1():
    check_exponential(reproduced("odiwuor-article", "1", 10), 0.1)


def test_odiwuor_article_table_2():
    check_exponential(reproduced("odiwuor-article", "2", 10), 0.2)


def test_odiwuor_article_table_3():
    check_exponential(reproduced("odiwuor-article", "3", 10), 0.3)


def test_odiwuor_article_table_4():
    check_heavy(reproduced("odiwuor-article", "4", 10), 0.1, 0.338896, 62)


def test_odiwuor_article_table_5():
    check_heavy(reproduced("odiwuor-article", "5", 10), 0.2, 0.338896, 62)


def test_odiwuor_article_table_6():
    check_heavy(reproduced("odiwuor-article", "6", 10, but=["0.00154", "0.00023"]), 0.3, 0.338896, 62)


def check_exact(table, accuracy=1e-5):
    assert [cell.corrected for cell in table.cells] == pytest.approx(
        [cell.reproduced for cell in table.cells], rel=accuracy
    )


def test_manimaran_table_2():
    check_exact(reproduced("manimaran", "2", 6))


def test_manimaran_table_3():
    check_exact(reproduced("manimaran", "3", 6, but=["0.769229"]))


def test_manimaran_table_4():
    check_exact(reproduced("manimaran", "4", 6))


def test_ndekele_table_4_1():
    check_exact(reproduced("ndekele", "4.1", 162))


def test_ndekele_table_5_1():
    table = reproduced("ndekele", "5.1", 162)
    first = table.cell("n=5", "alpha=0.1 c=1.1")
    assert (first.mended, first.corrected) == pytest.approx((74.393, 72.023), abs=1e-3)
    assert all(cell.printed < cell.mended > cell.corrected for cell in table.cells)


def test_ndekele_table_5_2():
    check_exact(reproduced("ndekele", "5.2", 162), accuracy=0.11)


def test_ndekele_table_5_3():
    table = reproduced("ndekele", "5.3", 162)
    assert sum(cell.printed < 0 for cell in table.cells) == 1
    assert all(cell.mended == pytest.approx(cell.corrected, rel=2e-3) for cell in table.cells)


def test_ndekele_table_5_4():
    table = reproduced("ndekele", "5.4", 54)
    assert table.cell("n=5", "c=1.1").corrected == pytest.approx(0.0309515, abs=1e-7)
    assert all(cell.corrected < cell.mended < cell.printed for cell in table.cells)


def test_ndekele_table_5_5():
    table = reproduced("ndekele", "5.5", 108)
    slope = (1 - 0.03095150912) ** -6
    assert table.cell("n=5", "slope c=1.1").corrected == pytest.approx(slope)
    assert table.cell("n=5", "C c=1.1").corrected == pytest.approx(0.1 / (slope - 1.1))


def check_rare_claims(table, waiting, coefficient, income):
    """At the pole ψ(v) = P(S > w) exp(-C v) / (C × the mean premium of a spell)."""
    truths = [
        math.exp(-10 * waiting - coefficient * capital) / (coefficient * income)
        for capital in range(0, 30, 5)
    ]
    assert [cell.corrected for cell in table.cells] == pytest.approx(truths, rel=1e-3, abs=0)


def test_angaman_table_1():
    assert reproduced("angaman", "1", 1).cells[0].corrected == pytest.approx(0.5, rel=1e-10)


def test_angaman_table_2():
    check_rare_claims(reproduced("angaman", "2", 6), 5, 0.5, 20)


def test_angaman_table_3():
    assert reproduced("angaman", "3", 1).cells[0].corrected == pytest.approx(0.05, rel=1e-10)


def test_angaman_table_4():
    check_rare_claims(reproduced("angaman", "4", 6), 3, 0.05, 500)


def test_the_figures_are_finite_and_the_pareto_tail_wins():
    figures = {figure.name: figure for paper in PAPERS.values() for figure in paper.figures()}
    for series in (series for figure in figures.values() for series in figure.series):
        assert len(series.x) == len(series.y) > 1
        assert all(map(math.isfinite, series.y))
    (ratio,) = figures["odiwuor-thesis-4.4"].series
    assert ratio.y[0] == pytest.approx(
        2 * 600**2 / 700**3 * 200 * math.sqrt(math.pi) * math.exp((math.log(100) - 5.4) ** 2 / 4)
    )
    assert ratio.y[-1] > 1e6
