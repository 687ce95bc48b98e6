"""The calibrate stage: a fitted model for each line, and one for the real rate."""

import contextlib
import datetime
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from calibrate.line import CalibratedLine, calibrate_line, check_line, line_window
from calibrate.rates import CalibratedRates, calibrate_rates
from calibrate.terms import LineTerms
from flows.analysis.inputs import Inputs
from flows.analysis.workers import Workers
from flows.study.slots import Slot
from ruin.errors import InputError


@dataclass(frozen=True)
class Calibration:
    valuation_date: datetime.date | None
    lines: tuple[CalibratedLine, ...]
    rates: CalibratedRates | None


def check_inputs(inputs: Inputs) -> None:
    """Raise whatever refusal can be known before any fitting."""
    valuation_date = _valuation_date(inputs)
    for position, line in enumerate(inputs.study.lines):
        with _named(line.name):
            check_line(_listing(inputs, position), line.terms, **_context(inputs, position, valuation_date))


def calibrate(inputs: Inputs, workers: Workers) -> Calibration:
    study, valuation_date = inputs.study, _valuation_date(inputs)
    lines = [
        workers.submit(
            "calibrate",
            partial(
                _fit_line,
                _listing(inputs, position),
                line.terms,
                seed=study.seed,
                **_context(inputs, position, valuation_date),
            ),
        )
        for position, line in enumerate(study.lines)
    ]
    rates = None
    if study.rates is not None:
        fit_rates = partial(
            calibrate_rates,
            inputs.table_or(Slot("rates"), study.rates),
            inputs.table_or(Slot("inflation"), study.inflation),
            valuation_date=valuation_date,
            intercept=study.rates_intercept,
        )
        rates = workers.submit("calibrate", fit_rates)()
    return Calibration(valuation_date, tuple(line() for line in lines), rates)


def _fit_line(listing: Any, terms: LineTerms, **context: Any) -> CalibratedLine:
    with _named(terms.name):
        return calibrate_line(listing, terms, **context)


def _valuation_date(inputs: Inputs) -> datetime.date | None:
    if inputs.study.valuation_date:
        return inputs.study.valuation_date
    ends = []
    for position, line in enumerate(inputs.study.lines):
        with _named(line.name):
            ends.append(line_window(_listing(inputs, position), line.terms).end)
    return max(filter(None, ends), default=None)


def _listing(inputs: Inputs, position: int) -> Any:
    return inputs.table_or(Slot("claims", position), inputs.table_or(Slot("spells", position)))


def _context(inputs: Inputs, position: int, valuation_date: datetime.date | None) -> dict[str, Any]:
    """What a line's fit takes from outside its listing."""
    by_year = inputs.study.lines[position].exposure
    exposure = {int(year): size for year, size in by_year.items()} if isinstance(by_year, dict) else None
    general_prices = inputs.table_or(Slot("inflation"), inputs.study.inflation)
    return {
        "prices": inputs.table_or(Slot("claims_inflation", position), general_prices),
        "exposure": inputs.table_or(Slot("exposure", position), exposure),
        "valuation_date": valuation_date,
    }


@contextlib.contextmanager
def _named(line: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"Line {line!r}: {error}") from None
