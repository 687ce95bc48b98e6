"""The tables of the first page, and the rounding of a capital to what its range supports."""

from collections.abc import Iterator, Sequence

from flows import figures
from flows.report import cells, palette, phrases
from flows.report.bars import Scale, bar
from flows.report.cells import Number
from flows.report.document import Column, Row, Table, row, words
from flows.results import MicRow, Results, RuinRow

MOST_HORIZONS = 5


def tables(results: Results) -> Iterator[Table]:
    yield capital_table(results, results.alphas[0], _horizons(results))
    yield _under_other_views(results, list(_other_views(results)))


def digits(results: Results, mic: MicRow) -> int:
    return figures.capital_digits(mic.capital, mic.uncertainty, results.capital)


def needed(results: Results, mic: MicRow) -> Number | str:
    return cells.capital(mic.capital, digits(results, mic))


def range_ends(mic: MicRow) -> list[Number | str]:
    doubt = mic.uncertainty
    if doubt is None:
        return [cells.NOT_APPLICABLE] * 2
    supported = figures.capital_digits(mic.capital, doubt, held=None)
    return [cells.capital(end, supported) for end in (doubt.lower, doubt.upper)]


def ruin_at(results: Results, horizon: int | None) -> RuinRow | None:
    return next(
        (each for each in results.ruin if (each.model, each.horizon) == ("calibrated", horizon)), None
    )


def chance(ruin: RuinRow, alpha: float) -> Number:
    return cells.chance(ruin.probability, figures.digits_apart(ruin.probability, alpha, 2))


def capital_table(results: Results, alpha: float, horizons: Sequence[int]) -> Table:
    """The calibrated model's MICs, each with its range and the chance of ruin from the capital held."""
    mics = [results.mic_of("calibrated", horizon, alpha) for horizon in horizons]
    doubt, unit = mics[0].uncertainty, phrases.unit(results)
    ends = [end for mic in mics if mic.uncertainty for end in (mic.uncertainty.lower, mic.uncertainty.upper)]
    amounts = [*(mic.capital for mic in mics), results.capital or 0.0]
    scale = Scale.over([*amounts, *ends], focus=max(amount or 0 for amount in amounts))
    columns = [words("Within"), Column("", kind="bar"), Column("Capital needed", unit)]
    if doubt:
        columns += [Column(f"{doubt.level:.0%} range: from", unit), Column("to", unit)]
    if results.ruin:
        columns.append(Column("Chance of ruin", "with the capital held"))
    note = phrases.sentences(
        doubt and "The whiskers show the range, which comes from having only so much data.",
        _held_note(results),
        scale.note,
    )
    title = f"Capital needed for a {figures.percent(alpha, 6)} chance of ruin"
    return Table(title, columns, [_capital_row(results, mic, scale) for mic in mics], note)


def _capital_row(results: Results, mic: MicRow, scale: Scale) -> Row:
    doubt, ruin, strong = mic.uncertainty, ruin_at(results, mic.horizon), mic == results.headline
    picture = bar(
        scale.span(0, mic.capital, palette.BLUE if strong else palette.MID_BLUE),
        scale.whisker(doubt.lower, doubt.upper) if doubt else (),
        scale.rule(results.capital, palette.VERMILION),
    )
    return row(
        phrases.horizon(mic.horizon),
        picture,
        needed(results, mic),
        *(range_ends(mic) if doubt else ()),
        *([chance(ruin, mic.alpha)] if ruin else ()),
        strong=strong,
    )


def _horizons(results: Results) -> list[int]:
    """The headline's, the longest, and the shortest others that there is room for."""
    wanted = dict.fromkeys([results.headline_horizon, results.horizons[-1], *results.horizons])
    return sorted(list(wanted)[:MOST_HORIZONS])


def _held_note(results: Results) -> str:
    return "" if results.capital is None else "The upright line is the capital held."


def _other_views(results: Results) -> Iterator[tuple[str, float | None]]:
    headline = results.headline
    point = (headline.horizon, headline.alpha)
    if headline.uncertainty:
        yield "Allowing for uncertainty in the fit", headline.uncertainty.predictive
    yield "On the continuous model, checked at every moment", results.mic_of("continuous", *point).capital
    for scenario in results.scenarios:
        if (scenario.horizon, scenario.alpha) == point:
            yield phrases.SCENARIOS[scenario.name], scenario.capital
    rivals = [each for each in results.rivals if (each.horizon, each.alpha) == point]
    rivals = [each for each in rivals if each.credible and not each.selected]
    rivals.sort(key=lambda each: (each.capital is None, each.capital))
    for rival in dict.fromkeys(rivals[:1] + rivals[-1:]):
        line = f" for {phrases.short_name(rival.line)}" if len(results.lines) > 1 else ""
        yield f"With {phrases.law(rival.family)} claim sizes{line}", rival.capital


def _under_other_views(results: Results, others: Sequence[tuple[str, float | None]]) -> Table:
    headline, held = results.headline, results.capital
    amounts = [headline.capital, held or 0.0]
    scale = Scale.over([*amounts, *(each for _, each in others)], focus=max(each or 0 for each in amounts))
    rows = [
        row(
            name,
            bar(
                scale.span(0, capital, palette.MID_BLUE if place else palette.BLUE),
                scale.rule(held, palette.VERMILION),
            ),
            cells.capital(capital, figures.capital_digits(capital, headline.uncertainty, held)),
            strong=not place,
        )
        for place, (name, capital) in enumerate([("This report's estimate", headline.capital), *others])
    ]
    return Table(
        f"Capital needed {phrases.within(headline.horizon)}, on other assumptions",
        [words("Assumption"), Column("", kind="bar"), Column("Capital needed", phrases.unit(results))],
        rows,
        scale.note,
    )
