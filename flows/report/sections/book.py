"""The make-up of the book: premiums, each line's share of the capital, and reinsurance."""

from collections.abc import Iterator

from calibrate.records import LineFit, Treaty
from flows import figures
from flows.exhibits import Diversification, RetentionCurve
from flows.report import cells, palette, phrases
from flows.report.bars import Scale, bar
from flows.report.cells import Label
from flows.report.charts import plot
from flows.report.charts.plot import Axis, Dots, Guide, Layer, Line, Pen, Plot
from flows.report.document import (
    Block,
    Chart,
    Charts,
    Column,
    Heading,
    Paragraph,
    Row,
    Section,
    Table,
    row,
    words,
)
from flows.results import Results

INFINITE = "infinite"


def book(results: Results) -> Section:
    blocks: list[Block] = [_premiums(results)]
    if shares := results.exhibits.diversification:
        blocks += [Heading("Diversification"), Paragraph(_benefit(results, shares)), _shares(results, shares)]
    else:
        blocks.insert(
            0,
            Paragraph("The study has one line, which bears all the capital and has nothing to diversify it."),
        )
    return Section("Lines", "Lines and reinsurance", [*blocks, *_reinsurance(results)])


def _premiums(results: Results) -> Table:
    unit = phrases.unit(results)
    columns = [
        words("Line"),
        Column("Premium", unit),
        Column("Attritional claims", unit),
        Column("Modelled claims", unit),
        Column("Loading", "%"),
        Column("Implied loss ratio", "%"),
    ]
    note = (
        "Premiums are after expenses and before reinsurance, and claims are expected values. Attritional claims "
        "lie below the recording threshold, and are a fixed cost. The loss ratio is all claims over the premium."
    )
    return Table("A year's premium and claims", columns, [_premium_row(line) for line in results.lines], note)


def _premium_row(line: LineFit) -> Row:
    pricing = line.pricing
    return row(
        Label(line.name, f"The study gives the {pricing.basis}"),
        cells.number(pricing.written),
        cells.number(pricing.attritional),
        cells.number(pricing.expected_claims, missing=INFINITE),
        cells.share(pricing.loading),
        INFINITE if pricing.loss_ratio is None else cells.share(pricing.loss_ratio),
    )


def _benefit(results: Results, shares: Diversification) -> str:
    if shares.separate is None or shares.benefit is None:
        return "A line has no capital that is enough for it, so the benefit of sharing one surplus has no figure."
    apart = f"Apart, the lines would need {phrases.amount(results, cells.capital(shares.separate))} in all."
    size = phrases.amount(results, cells.number(abs(shares.benefit)))
    if shares.benefit < 0:
        return f"{apart} Together they need {size} more: with very heavy tails, one line's loss can ruin them all."
    point = ("fully dependent lines", results.headline_horizon, results.alphas[0])
    dependent = [each.capital for each in results.scenarios if (each.name, each.horizon, each.alpha) == point]
    return phrases.sentences(
        apart,
        f"Sharing one surplus saves {size}, if the lines are independent.",
        *(
            f"If their bad years coincide, the need is {phrases.amount(results, cells.capital(each))}."
            for each in dependent
        ),
    )


def _shares(results: Results, shares: Diversification) -> Table:
    unit, together = phrases.unit(results), results.headline.capital
    scale = Scale.over([*(each.alone for each in shares.shares), shares.separate, together])
    rows, reached = [], 0.0
    for each in shares.shares:
        end = None if each.alone is None else reached + each.alone
        picture = bar(scale.span(reached, end, palette.GREY))
        rows.append(
            row(
                each.line,
                picture,
                cells.capital(each.alone),
                cells.share(each.share),
                cells.number(each.allocated),
            )
        )
        reached = end or reached
    saving = cells.difference(shares.separate, together)
    rows += [
        row("Diversification", bar(scale.step(shares.separate, together)), saving, "", ""),
        row(
            "Capital needed",
            bar(scale.span(0, together, palette.BLUE)),
            cells.capital(together),
            "",
            "",
            strong=True,
        ),
    ]
    columns = [
        words("Line"),
        Column("", kind="bar"),
        Column("Capital alone", unit),
        Column("Share", "%"),
        Column("Share of the need", unit),
    ]
    note = phrases.sentences(
        "Each line's share is in proportion to the capital that it would need alone.", scale.note
    )
    return Table(f"Each line's share of the capital for {phrases.aim(results)}", columns, rows, note)


def _reinsurance(results: Results) -> Iterator[Block]:
    treaties = {line.name: line.treaty for line in results.lines if line.treaty}
    curves = [
        curve for curve in results.exhibits.retention if any(each is not None for each in curve.capitals)
    ]
    yield Heading("Reinsurance")
    if treaties:
        yield _treaties(results, treaties)
    else:
        yield Paragraph("The study has no reinsurance, so the business bears every claim in full.")
    if curves:
        yield Charts([_retention_chart(results, curve) for curve in curves])


def _treaties(results: Results, treaties: dict[str, Treaty]) -> Table:
    unit = phrases.unit(results)
    columns = [
        words("Line"),
        Column("Retention", unit),
        Column("Quota ceded", "%"),
        Column("Reinsurer's loading", "%"),
        Column("Claims ceded", unit),
        Column("Premium ceded", unit),
    ]
    rows = [
        row(
            name,
            cells.given(treaty.retention),
            cells.level(treaty.quota),
            cells.level(treaty.reinsurer_loading),
            cells.number(treaty.ceded),
            cells.number(treaty.premium),
        )
        for name, treaty in treaties.items()
    ]
    return Table("The treaties, for a year", columns, rows, "The reinsurer is assumed always to pay.")


def _retention_chart(results: Results, curve: RetentionCurve) -> Chart:
    points = {
        at: capital
        for at, capital in zip(curve.retentions, curve.capitals, strict=True)
        if capital is not None
    }
    layers: list[Layer] = [
        Line("With cover", list(points), list(points.values())),
        Dots("", list(points), list(points.values()), palette.BLUE, 3.5),
    ]
    if curve.unprotected is not None:
        layers.append(Guide("Without cover", "y", curve.unprotected, plot.OTHER_PENS[0]))
    if curve.current is not None:
        layers.append(Guide("Present retention", "x", curve.current, Pen(palette.INK, width=0.8)))
    unit = phrases.axis_unit(results)
    loading = figures.percent(curve.reinsurer_loading)
    caption = phrases.sentences(
        f"The whole book's capital for {phrases.aim(results)}, if a reinsurer pays each claim's excess over the retention.",
        f"Its loading of {loading} is an illustration, not a quote."
        if curve.illustrative
        else f"Its loading is {loading} at every retention.",
        "A lower retention cuts large losses, but costs premium.",
        "Where a point is missing, no capital is enough." if len(points) < len(curve.retentions) else "",
    )
    title = f"Capital against the retention: {phrases.short_name(curve.line)}"
    return Chart(
        title, Plot(Axis("Retention", unit, log=True), Axis("Capital needed", unit, low=0), layers), caption
    )
