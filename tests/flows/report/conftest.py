"""Small runs of every awkward kind, each computed and drawn once, with its three files read back."""

import functools
from dataclasses import dataclass
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pypdf
import pytest

from flows.analysis.inputs import Inputs
from flows.analysis.pipeline import analyse
from flows.audit.provenance import gather_provenance
from flows.audit.records import Change, Override, Part, Provenance, Source
from flows.report.compose import compose
from flows.report.write import write_reports
from flows.results import Results
from flows.study import study_from

DANISH = Path(__file__).parents[3] / "data" / "danish"
HOSTILE = {
    "study": '=HYPERLINK("http://example.invalid") <script>alert(1)</script> #panic("x") 火灾保险',
    "currency": "万元 $x^$ <b>&amp;",
    "line": "<r>*a* & $b$ #c[d] \\e</r>",
    "formula": "=1+1",
    "long": "W" * 150,
}


def claims(count, scale, sigma=1.0, years=6, seed=1):
    """Synthetic lognormal claims, evenly spread."""
    days = np.linspace(0, 365 * years - 1, count).astype(int)
    amounts = scale * np.random.default_rng(seed).lognormal(0, sigma, count)
    return pd.DataFrame({"date": pd.Timestamp("2015-01-01") + pd.to_timedelta(days, "D"), "amount": amounts})


def spells(count=300):
    onset = claims(count, 1)["date"]
    days = np.ceil(np.random.default_rng(2).lognormal(3, 0.8, count))
    return pd.DataFrame({"onset": onset, "exit": onset + pd.to_timedelta(days, "D")})


def studies():
    untidy = claims(200, 10)
    untidy.loc[:2, "amount"] = [0, 0, -7.5]
    return {
        "ordinary": {
            "name": "Danish fire",
            "currency": "DKK m",
            "capital": 500,
            "tax": 0.3,
            "alpha": [0.005, 0.05],
            "claims": str(DANISH / "danish_fire.csv"),
            "rates": str(DANISH / "danish_bond_rate.csv"),
            "inflation": str(DANISH / "danish_prices.csv"),
            "threshold": 1,
            "constant_prices": True,
            "price_date": "1985-12-31",
            "family": ["pareto", "lognormal"],
            "resamples": 19,
        },
        "hostile": {
            "name": HOSTILE["study"],
            "currency": HOSTILE["currency"],
            "capital": 300,
            "line": [
                {"name": HOSTILE["line"], "claims": untidy, "retention": 50, "reinsurer_loading": 0.3},
                {"name": HOSTILE["formula"], "spells": spells(), "benefit": 0.5, "waiting": 7},
                {"name": HOSTILE["long"], "claims": claims(100, 10, seed=3)},
            ],
        },
        "ten undated claims": {"claims": claims(10, 1000)[["amount"]], "years": 2},
        "certain ruin": {
            "claims": claims(300, 1e9),
            "loading": -0.3,
            "capital": 1e9,
            "rates": -0.02,
            "inflation": 0,
        },
        "no need": {"claims": claims(2000, 1e-5, sigma=0.3), "loading": 0.6, "capital": 2e-5, "horizon": 1},
        "infinite mean": {
            "claims": claims(300, 1).assign(amount=np.random.default_rng(4).pareto(0.7, 300)),
            "family": "pareto",
            "loading": None,
            "premium": 5000,
        },
    }


@functools.cache
def _results(name):
    keys = {"family": "lognormal", "loading": 0.2, "horizon": [1, 3], "resamples": 0} | studies()[name]
    results = analyse(
        Inputs.read(study_from({key: value for key, value in keys.items() if value is not None}))
    )
    return Results.model_validate_json(results.model_dump_json())


def _provenance(results):
    return gather_provenance(
        "run-2",
        study_name=results.name,
        study={},
        seed=results.seed,
        sources=[
            Source(table.role, **vars(file)) for table in results.inputs for file in table.reading.sources
        ],
        overrides=[Override(f"{results.lines[0].name}: max_loss", "12345")],
    )


def _change(results):
    after = results.headline.capital
    if not after:
        return None
    return Change(
        earlier_run="run-1",
        earlier_time="2026-01-01T06:00:00Z",
        later_run="run-2",
        horizon=results.headline_horizon,
        alpha=results.alphas[0],
        before=0.8 * after,
        after=after,
        change=0.2 * after,
        share=0.25,
        parts=(Part("claim sizes", 0.3 * after, (results.lines[0].name,)), Part("premium", -0.1 * after)),
        changed_sources=(results.lines[0].name,),
    )


class Page(HTMLParser):
    """A page's elements with their attributes, and the words of its body."""

    def __init__(self):
        super().__init__()
        self.elements, self.words = [], []

    def handle_starttag(self, tag, attrs):
        self.elements.append((tag, dict(attrs)))

    def handle_data(self, data):
        if self.lasttag not in ("style", "script"):
            self.words.append(data)


@dataclass
class Report:
    folder: Path
    results: Results
    provenance: Provenance
    change: Change | None

    @property
    def document(self):
        return compose(self.results, self.provenance, self.change)

    @functools.cached_property
    def html(self):
        return (self.folder / "report.html").read_text(encoding="utf-8")

    @functools.cached_property
    def page(self):
        page = Page()
        page.feed(self.html)
        return page

    @functools.cached_property
    def pdf(self):
        return pypdf.PdfReader(self.folder / "report.pdf")

    @functools.cached_property
    def pdf_pages(self):
        return [page.extract_text() for page in self.pdf.pages]

    @functools.cached_property
    def workbook(self):
        return openpyxl.load_workbook(self.folder / "results.xlsx")

    @functools.cached_property
    def texts(self):
        """Each format's words, without the spaces, which only say where lines break."""
        cells = (cell.value for sheet in self.workbook for row in sheet.iter_rows() for cell in row)
        found = {
            "html": "".join(self.page.words),
            "pdf": "".join(self.pdf_pages),
            "xlsx": "".join(value for value in cells if isinstance(value, str)),
        }
        return {name: "".join(text.split()) for name, text in found.items()}

    def formats_without(self, words):
        return [name for name, text in self.texts.items() if "".join(words.split()) not in text]


@pytest.fixture(scope="session")
def small_results():
    return _results


@pytest.fixture(scope="session")
def document_of():
    return lambda results, change=None: compose(results, _provenance(results), change)


@pytest.fixture(scope="session")
def draw(tmp_path_factory):
    def drawn(results):
        report = Report(tmp_path_factory.mktemp("report"), results, _provenance(results), _change(results))
        write_reports(report.folder, results, report.provenance, report.change)
        return report

    return drawn


@pytest.fixture(scope="session")
def report_of(draw):
    return functools.cache(lambda name: draw(_results(name)))


@pytest.fixture(params=list(studies()))
def any_report(request, report_of):
    return report_of(request.param)


@pytest.fixture(scope="session")
def hostile_names():
    return HOSTILE
