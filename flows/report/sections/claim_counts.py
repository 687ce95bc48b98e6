"""A line's claim counts, and the back-test of its yearly totals."""

from collections.abc import Iterator, Sequence

from calibrate.records import Backtest, CountFit, CountPeriod, LineFit
from flows.report import cells, palette, phrases
from flows.report.cells import Label
from flows.report.charts import plot
from flows.report.charts.plot import Axis, Blocks, Dots, Guide, Layer, Line, Plot
from flows.report.document import Block, Chart, Charts, Paragraph
from flows.report.sections.evidence import evidence_table
from flows.results import Results

BASES = {"average": "the average rate", "recent": "the recent rate", "given": "a rate set by hand"}
LAWS = {
    "poisson": "Counts are Poisson: they vary from year to year by chance alone.",
    "fixed": "Counts are taken as fixed.",
    "negative-binomial": "Counts are negative binomial, of size {}: years differ by more than chance alone.",
}
HALF_BAR = 0.35
BACKTEST_BAND = (0.05, 0.95)


def claim_counts(counts: CountFit, charted: bool) -> Iterator[Block]:
    law = LAWS[counts.law].format(cells.text_of(cells.number(counts.size, 2)))
    yield Paragraph(phrases.sentences(*_rate(counts), law))
    if charted and counts.by_year:
        finer = [_chart(counts.by_period, _period_name(counts.by_period))] if counts.by_period else []
        yield Charts([_chart(counts.by_year, "year"), *finer])
    if counts.by_year:
        tests = counts.tests
        named = {
            "Dispersion": tests.dispersion,
            "Trend": tests.trend,
            "Season": tests.season,
            "Thin last months": tests.thin_end,
        }
        yield evidence_table("Tests of the claim counts", named)
    else:
        yield Paragraph(
            "The claims have no dates, so their counts cannot be tested for trend, season or dispersion."
        )


def _rate(counts: CountFit) -> Iterator[str]:
    rate, error, seen = (
        cells.text_of(cells.number(*each))
        for each in ((counts.rate, 3), (counts.rate_se, 2), (counts.observed_rate, 3))
    )
    yield f"The model expects {rate} claims next year, on {BASES[counts.basis]}, with a standard error of {error}."
    if seen != rate:
        yield f"The data has {seen} a year, before any allowance for exposure, late reporting or thresholds."
    if (recent := counts.recent) and counts.basis != "recent":
        yield f"From {phrases.day(recent.start)} to {phrases.day(recent.end)} the rate was {cells.text_of(cells.number(recent.rate))}."


def _period_name(periods: Sequence[CountPeriod]) -> str:
    return "quarter" if any("Q" in period.label for period in periods) else "month"


def _chart(periods: Sequence[CountPeriod], name: str) -> Chart:
    # A year stands at its own number. Shorter periods stand where they fall in it.
    yearly = name == "year"
    left = [period.start.year - 0.5 if yearly else phrases.decimal_year(period.start) for period in periods]
    right = [start + (1 if yearly else period.years) for start, period in zip(left, periods, strict=True)]
    middle = [(start + end) / 2 for start, end in zip(left, right, strict=True)]
    layers: list[Layer] = [
        Blocks(
            "95% of counts", left, right, [each.lower for each in periods], [each.upper for each in periods]
        ),
        Line(
            "Expected",
            [end for ends in zip(left, right, strict=True) for end in ends],
            [period.expected for period in periods for _ in range(2)],
        ),
    ]
    if trend := {
        at: period.trend for at, period in zip(middle, periods, strict=True) if period.trend is not None
    }:
        layers.append(Line("Trend", list(trend), list(trend.values()), plot.OTHER_PENS[0]))
    layers.append(Dots("Observed", middle, [period.claims for period in periods], size=3.5 if yearly else 2))
    axes = Axis("Date", "year", "year"), Axis("Claims", f"number a {name}", "whole", low=0)
    caption = (
        "The line is the average rate over each year's exposure. A year at either end may be a part year."
        if yearly
        else "A pattern that repeats is a season. A dip at the very end may be claims not yet reported."
    )
    return Chart(f"Claims by {name}", Plot(*axes, layers), caption)


def backtest(results: Results, line: LineFit, charted: bool) -> Iterator[Block]:
    past = line.backtest
    if past.years:
        outside = sum(not year.lower <= year.total <= year.upper for year in past.years)
        yield Paragraph(
            "Each past year's total is set against what the model would have expected of that year. About "
            f"one year in ten should fall outside the 90% band; here it is {outside} of {len(past.years)}. "
            "The model was fitted to these same years, so this can show a fault but cannot prove it sound."
        )
        if charted:
            yield Charts([_totals(results, past), _percentiles(past)])
    systemic = line.systemic
    factor = f"Estimated {cells.text_of(cells.share(systemic.estimate))}, applied {systemic.applied:.0%}"
    tests = {
        "Yearly totals": past.test,
        "Systemic factor" if systemic.estimate is None else Label("Systemic factor", factor): systemic.test,
        "Trend in sizes": line.indexation.size_trend_test,
    }
    yield evidence_table("Tests of the model against past years", tests)


def _years(past: Backtest) -> list[int]:
    """The calendar year in which each tested year begins."""
    return [int(year.label[:4]) for year in past.years]


def _totals(results: Results, past: Backtest) -> Chart:
    years = _years(past)
    left, right = ([year + side * HALF_BAR for year in years] for side in (-1, 1))
    layers = (
        Blocks(
            "90% of totals",
            left,
            right,
            [each.lower for each in past.years],
            [each.upper for each in past.years],
        ),
        Dots("Median", years, [each.median for each in past.years], palette.MID_BLUE, 5),
        Dots("Observed", years, [each.total for each in past.years], size=3.5),
    )
    axes = Axis("Start", "year", "year"), Axis("Total claims", phrases.axis_unit(results), low=0)
    return Chart(
        "Yearly totals against the model",
        Plot(*axes, layers),
        "Totals are indexed, and gross of reinsurance.",
    )


def _percentiles(past: Backtest) -> Chart:
    lowest, highest = BACKTEST_BAND
    layers = (
        Guide("90% of years", "y", lowest),
        Guide("", "y", highest),
        Dots("Observed", _years(past), [each.percentile for each in past.years], size=3.5),
    )
    axes = (
        Axis("Start", "year", "year"),
        Axis("Chance of a smaller total", "%", "percent", low=-0.04, high=1.04),
    )
    caption = "Under a sound model the points scatter evenly from bottom to top, with no drift."
    return Chart("Where each year fell", Plot(*axes, layers), caption)
