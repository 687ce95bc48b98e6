"""A calibrated line as a record, with the checks of the model against its past."""

from dataclasses import dataclass

import numpy as np

from calibrate.counts.model import CountModel
from calibrate.counts.summary import summarise as summarise_counts
from calibrate.line.backtest import backtest, backtest_warnings
from calibrate.line.experience import Experience
from calibrate.line.past_years import past_years
from calibrate.line.pricing import is_unbelievable, loss_ratio_warnings, pricing_of, terms_warnings, treaty_of
from calibrate.line.size_trend import SizeTrend, size_trend
from calibrate.line.systemic import systemic_factor, systemic_warnings
from calibrate.months import YEAR
from calibrate.records import Backtest, Evidence, Indexation, LineFit, Systemic
from calibrate.severity import SeverityFit
from calibrate.terms import LineTerms
from ruin.laws import Law, law_to_record
from ruin.portfolio import Line


@dataclass(frozen=True)
class _Checks:
    sizes: SizeTrend
    systemic: Systemic
    backtest: Backtest
    warnings: tuple[str, ...] = ()


def summarise(
    experience: Experience,
    terms: LineTerms,
    severity: SeverityFit,
    counts: CountModel,
    line: Line,
    tests: bool,
) -> LineFit:
    count_fit, pricing = summarise_counts(counts), pricing_of(line, terms)
    largest = float(experience.paid.max())
    if experience.sickness:
        # A spell may outlast its benefit, whereas a claim above max_loss contradicts it.
        largest = min(largest, terms.max_loss or largest)
    checks = _checks(experience, terms, severity.law, counts) if tests else _no_checks(terms)
    price_warnings = loss_ratio_warnings(pricing)
    return LineFit(
        name=terms.name,
        severity=severity,
        counts=count_fit,
        premium=line.premium,
        pricing=pricing,
        treaty=treaty_of(line),
        indexation=_indexation(experience, checks.sizes),
        covers=experience.covers,
        max_loss=terms.max_loss,
        largest_claim=largest,
        paid=law_to_record(line.severity),
        systemic=checks.systemic,
        backtest=checks.backtest,
        sickness=experience.sickness,
        warnings=(
            *severity.warnings,
            *count_fit.warnings,
            *experience.warnings,
            *price_warnings,
            *terms_warnings(line, terms, largest),
            *checks.warnings,
        ),
        review=(*severity.review, *count_fit.review, *(price_warnings if is_unbelievable(pricing) else ())),
    )


def _checks(experience: Experience, terms: LineTerms, ground_up: Law, counts: CountModel) -> _Checks:
    years, applied = past_years(experience, counts, ground_up, terms.max_loss), float(terms.systemic_cv)
    sizes, systemic = size_trend(experience, ground_up), systemic_factor(years, counts, applied)
    result = backtest(years, counts.law, applied)
    warnings = (
        *_size_warnings(experience, sizes),
        *systemic_warnings(systemic),
        *backtest_warnings(result, years),
    )
    return _Checks(sizes, systemic, result, warnings)


def _no_checks(terms: LineTerms) -> _Checks:
    test = Evidence.untested("No tests were asked for.")
    return _Checks(
        SizeTrend(None, test), Systemic(None, float(terms.systemic_cv), test), Backtest((), None, test)
    )


def _size_warnings(experience: Experience, sizes: SizeTrend) -> list[str]:
    if not sizes.is_notable:
        return []
    if experience.sickness:
        advice = "A shorter window would follow the recent lengths."
    elif experience.indexing.method == "none":
        advice = "Give the inflation, or claims_inflation for this line."
    elif experience.indexing.method == "constant prices":
        advice = "The amounts may not be in constant prices after all."
    else:
        advice = "The index does not account for it: consider claims_inflation for this line."
    return [f"{sizes.test.meaning} {advice}"]


def _indexation(experience: Experience, sizes: SizeTrend) -> Indexation:
    indexing, periods, by_year = experience.indexing, experience.history.periods, {}
    if periods and indexing.method not in ("none", "constant prices"):
        groups = periods.groups(YEAR)
        means = np.bincount(groups, indexing.factors) / np.bincount(groups)
        by_year = dict(zip(map(str, np.unique(periods.months // YEAR)), means.tolist(), strict=True))
    return Indexation(
        method=indexing.method,
        description=indexing.description,
        price_date=indexing.price_date,
        factors=by_year,
        nominal_total=float(np.sum(experience.paid / indexing.factors[experience.period])),
        indexed_total=float(experience.paid.sum()),
        size_trend=sizes.growth,
        size_trend_test=sizes.test,
    )
