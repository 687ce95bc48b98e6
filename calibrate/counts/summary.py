"""A count model as a record: its figures, the points to draw, and its warnings."""

from datetime import date

import numpy as np
from scipy.stats import nbinom, poisson

from calibrate.counts.exposure import Exposure
from calibrate.counts.history import claim_history, select
from calibrate.counts.model import CountModel
from calibrate.counts.periods import Periods
from calibrate.months import MONTHS_IN, YEAR, first_day, last_day, period_label
from calibrate.records import CountFit, CountPeriod, CountTests, RecentRate
from calibrate.tables import Claims
from calibrate.terms import CountTerms
from calibrate.wording import amount
from ruin.counts import Fixed, NegativeBinomial, Poisson

_MOST_BARS = 150
_BAND = (0.025, 0.975)
# A stretch in which this many claims were expected is not empty by chance.
_IMPOSSIBLE_GAP = 20
_NOTABLE_CORRECTION = 0.01
_LARGEST_CORRECTION = 2
_HOW_TO_CHOOSE = 'To record a choice, set claim_rate in the study to "average", "recent" or a number.'


def calibrate_counts(
    claims: Claims, terms: CountTerms | None = None, *, exposure: Exposure | None = None
) -> CountFit:
    """The claim rate and count law alone. No claim law is fitted, so thresholds are not corrected for."""
    terms = terms or CountTerms()
    selection = select(claims, terms)
    return summarise(
        CountModel.fit(claim_history(selection, terms, exposure, None), terms), selection.warnings
    )


def summarise(model: CountModel, earlier_warnings: tuple[str, ...] = ()) -> CountFit:
    history, patterns, law, choice = model.history, model.patterns, model.law, model.terms.claim_rate
    doubts, exposure = _doubts(model), history.next_exposure
    shows_recent = choice == "recent" or patterns.trend.test.concern or patterns.thin_end.test.concern
    thin_from = patterns.thin_end.first_month
    return CountFit(
        rate=model.rate(),
        rate_se=model.rate() * model.rate_cv(law),
        years=history.window.years,
        law="poisson"
        if isinstance(law, Poisson)
        else "fixed"
        if isinstance(law, Fixed)
        else "negative-binomial",
        size=law.size if isinstance(law, NegativeBinomial) else None,
        claims=history.claims,
        window=history.window,
        basis="given" if isinstance(choice, int | float) else choice or "average",
        observed_rate=history.claims / history.window.years,
        average_rate=model.periods.rate,
        threshold_factor=model.threshold_factor,
        rate_per_exposure=model.rate() / exposure if exposure else None,
        next_exposure=exposure,
        recent=_recent(model) if shows_recent else None,
        growth=patterns.trend.growth,
        thin_months=0
        if thin_from is None
        else int(model.periods.months[-1]) + model.periods.step - thin_from,
        tests=CountTests(
            dispersion=patterns.dispersion.test,
            trend=patterns.trend.test,
            season=patterns.season.test,
            thin_end=patterns.thin_end.test,
        ),
        by_year=_bars(model, YEAR) if history.periods else (),
        by_period=_finest_bars(model),
        warnings=(*doubts, *earlier_warnings, *history.warnings, *_law_warnings(model), *_notes(model)),
        review=doubts if choice is None else (),
    )


def _recent(model: CountModel) -> RecentRate:
    periods, window = model.recent_periods, model.history.window
    start, end = first_day(periods.months[0]), last_day(periods.months[-1] + periods.step - 1)
    return RecentRate(
        periods.rate,
        max(start, window.start or start),
        min(end, window.end or end),
        int(periods.claims.sum()),
    )


def _finest_bars(model: CountModel) -> tuple[CountPeriod, ...]:
    periods = model.periods
    for step in (MONTHS_IN["month"], MONTHS_IN["quarter"]):
        if step >= periods.step and len(periods.grouped(step)) <= _MOST_BARS:
            return _bars(model, step)
    return ()


def _bars(model: CountModel, step: int) -> tuple[CountPeriod, ...]:
    periods, patterns, season = model.periods, model.patterns, model.season
    # Months are drawn against a flat line, so that a season shows. A part year is expected to have its own.
    bars = (periods.weighted(season) if step == YEAR else periods).grouped(step)
    expected = periods.rate * bars.weight
    lower, upper = (_count_quantile(model, bars, level) for level in _BAND)
    on_trend = np.full(len(periods), np.nan)
    on_trend[patterns.settled] = patterns.trend.means
    trend = np.bincount(periods.groups(step), on_trend if step == YEAR else on_trend / season)
    return tuple(
        CountPeriod(
            label=period_label(month, step),
            start=max(first_day(month), model.history.window.start or date.min),
            years=round(float(bars.years[place]), 12),
            claims=int(bars.claims[place]),
            expected=float(expected[place]),
            lower=lower[place],
            upper=upper[place],
            trend=float(trend[place]) if patterns.trend.test.concern and np.isfinite(trend[place]) else None,
        )
        for place, month in enumerate(bars.months)
    )


def _count_quantile(model: CountModel, bars: Periods, level: float) -> list[float]:
    expected = model.periods.rate * bars.weight
    if isinstance(model.law, NegativeBinomial):
        size = model.law.size * bars.years
        expected = nbinom.ppf(level, size, size / (size + expected))
    elif isinstance(model.law, Poisson):
        expected = poisson.ppf(level, expected)
    return [float(count) for count in expected]


def _doubts(model: CountModel) -> tuple[str, ...]:
    """The findings that keep the window's average from standing for next year without a second look."""
    patterns, choice = model.patterns, model.terms.claim_rate
    findings = [test.meaning for test in (patterns.trend.test, patterns.thin_end.test) if test.concern]
    doubts = []
    if findings:
        recent = _recent(model)
        used = (
            f"The study chooses {amount(model.rate())}."
            if choice
            else f"The average is used. {_HOW_TO_CHOOSE}"
        )
        if patterns.thin_end.test.concern and not choice:
            used += " Or give development factors, or end the window earlier with `to`."
        doubts.append(
            f"{' '.join(findings)} The average rate is {amount(model.periods.rate)} claims a year, and the "
            f"recent rate ({recent.start} to {recent.end}) is {amount(recent.rate)}. {used}"
        )
    return (*doubts, *_gap_warnings(model), *(_correction(model) if _is_mostly_inferred(model) else ()))


def _is_mostly_inferred(model: CountModel) -> bool:
    return model.threshold_factor > _LARGEST_CORRECTION


def _correction(model: CountModel) -> list[str]:
    warning = (
        "Thresholds, deductibles or late entry hid another share of past claims than they will next year. "
        f"Under the fitted law, {amount(model.uncorrected.rate)} claims a year become "
        f"{amount(model.periods.rate)} on next year's terms."
    )
    if _is_mostly_inferred(model):
        return [f"{warning} So most of them were never seen. {_HOW_TO_CHOOSE}"]
    return [warning] if abs(model.threshold_factor - 1) > _NOTABLE_CORRECTION else []


def _gap_warnings(model: CountModel) -> list[str]:
    """A missing extract, or a stray date that stretches the window, leaves a long stretch with no claim."""
    periods = model.settled
    empty = periods.claims == 0
    stretch = np.cumsum(~empty)
    expected = np.bincount(stretch, periods.rate * periods.weight * empty)
    # The negative binomial makes empty years likelier, but a gap inflates its fit: judge by Poisson's law.
    if expected.max() < _IMPOSSIBLE_GAP:
        return []
    months = periods.months[empty & (stretch == expected.argmax())]
    return [
        f"No claim is dated from {first_day(months[0])} to {last_day(months[-1] + periods.step - 1)}, where "
        f"about {amount(round(expected.max()))} were expected. Those periods count as zero: look for a "
        "missing extract or a stray date, or set the window's start and end."
    ]


def _law_warnings(model: CountModel) -> list[str]:
    test, law, asked = model.patterns.dispersion.test, model.law, model.terms.counts
    if test.concern and isinstance(law, NegativeBinomial):
        return [f"{test.meaning} The negative binomial is used, with size {law.size:.4g}."]
    if isinstance(law, Fixed):
        return [
            f"Counts are fixed at exactly {model.rate():,.0f} a year as asked, which understates the risk."
        ]
    if test.concern:
        return [f"{test.meaning} The Poisson law is used as asked, and understates the risk."]
    if isinstance(law, Poisson) and (asked == "negative-binomial" or (asked is None and test.pvalue is None)):
        return [f"{test.meaning} The Poisson law is used."]
    return []


def _notes(model: CountModel) -> list[str]:
    window, season, notes = model.history.window, model.patterns.season.test, []
    if season.concern:
        whole = abs(window.years - round(window.years)) < 1 / (2 * YEAR)
        effect = "Whole years average it out." if whole else "The window's part year tilts the average rate."
        notes.append(f"{season.meaning} {effect}")
    if window.years < 1:
        notes.append(f"The claims cover only {window.years:.2g} of a year, so the rate may miss a season.")
    return notes if _is_mostly_inferred(model) else notes + _correction(model)
