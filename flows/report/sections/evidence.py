"""A table of statistical tests, each with a sentence on what it means here."""

from calibrate.records import Evidence
from flows.report import cells
from flows.report.cells import Label
from flows.report.document import Column, Table, row, words

Tests = dict[Label | str, Evidence]


def evidence_table(title: str, tests: Tests) -> Table:
    rows = [
        row(name, cells.pvalue(test.pvalue), _finding(test), test.meaning) for name, test in tests.items()
    ]
    return Table(
        title, [words("Test"), Column("p-value"), words("Finding"), words("What it means here")], rows
    )


def _finding(test: Evidence) -> cells.Cell:
    if test.concern:
        return cells.Alert("Concern")
    return "Not tested" if test.pvalue is None else "No concern"
