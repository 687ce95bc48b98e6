"""How the capital needed moves with each assumption, and with the choice of claim law."""

from collections.abc import Iterator, Sequence

from flows.exhibits import Rival, Sensitivity
from flows.report import cells, phrases
from flows.report.bars import Scale, bar
from flows.report.cells import Cell, Label
from flows.report.document import Block, Column, Paragraph, Row, Section, Table, group, row, words
from flows.results import Results

LAWS_OPENING = (
    "Several laws of claim size can fit the claims seen and still differ on the larger ones not yet seen, "
    "which are those that bring ruin. Where the premium is given as a loading, it follows each law's mean."
)


def sensitivity(results: Results) -> Section:
    return Section("Sensitivity", "Sensitivity", [*_assumptions(results), *_laws(results)])


def _assumptions(results: Results) -> Iterator[Block]:
    moved, base = _widest_first(results), results.headline.capital
    opening = (
        f"Each row changes one assumption, and finds again the capital needed for {phrases.aim(results)}."
    )
    yield Paragraph(phrases.sentences(opening, _worst(results, moved)))
    point = (results.headline_horizon, results.alphas[0])
    scenarios = [each for each in results.scenarios if (each.horizon, each.alpha) == point]
    scale = _scale(base, [each.capital for each in moved] + [each.capital for each in scenarios])
    rows = [_row("This report's estimate", base, base, scale, strong=True)]
    rows += [_row(each.description, base, each.capital, scale) for each in moved]
    if scenarios:
        rows.append(group("What the data leaves open"))
        rows += [_row(phrases.SCENARIOS[each.name], base, each.capital, scale) for each in scenarios]
    note = phrases.sentences(
        "A point is one percentage point. These figures are good to about 2%.", scale.note
    )
    yield Table("Capital needed when one assumption changes", _columns(results, "Assumption"), rows, note)


def _widest_first(results: Results) -> list[Sensitivity]:
    base, moved = results.headline.capital, results.exhibits.sensitivities
    reach = {
        factor: max(_distance(base, each.capital) for each in moved if each.factor == factor)
        for factor in {each.factor for each in moved}
    }
    return sorted(moved, key=lambda each: (-reach[each.factor], each.factor))


def _distance(base: float | None, capital: float | None) -> float:
    if base is None or capital is None:
        return 0.0 if base == capital else float("inf")
    return abs(capital - base)


def _worst(results: Results, moved: Sequence[Sensitivity]) -> str:
    base = results.headline.capital
    worse = [each for each in moved if base is not None and (each.capital is None or each.capital > base)]
    if not worse:
        return ""
    worst = max(worse, key=lambda each: _distance(base, each.capital))
    outcome = "no capital is enough"
    if worst.capital is not None:
        outcome = f"the need is {phrases.amount(results, cells.capital(worst.capital))}"
    return f"The costliest of these changes is “{worst.description.lower()}”, at which {outcome}."


def _laws(results: Results) -> Iterator[Block]:
    base, point = results.headline.capital, (results.headline_horizon, results.alphas[0])
    rivals = [each for each in results.rivals if (each.horizon, each.alpha) == point]
    rivals.sort(key=lambda each: (not each.selected, not each.credible, each.capital is None, each.capital))
    scale = _scale(base, [each.capital for each in rivals])
    rows = []
    for line in results.lines:
        if len(results.lines) > 1:
            rows.append(group(line.name))
        for rival in (each for each in rivals if each.line == line.name):
            name = Label(phrases.capitalised(phrases.law(rival.family)), _standing(results, rival))
            rows.append(_row(name, base, rival.capital, scale, strong=rival.selected))
    alone = all(each.selected or not each.credible for each in rivals)
    yield Paragraph(
        phrases.sentences(LAWS_OPENING, "Here no other law is a credible rival." if alone else "")
    )
    yield Table("Capital needed under each law of claim size", _columns(results, "Law"), rows, scale.note)


def _standing(results: Results, rival: Rival) -> str:
    if rival.selected:
        return "Selected"
    if rival.credible:
        return "A credible rival"
    severity = next(line.severity for line in results.lines if line.name == rival.line)
    return f"Ruled out: it {severity.fit_of(rival.family).verdict}"


def _scale(base: float | None, capitals: Sequence[float | None]) -> Scale:
    return Scale.over([base, *capitals], focus=base, start=base or 0.0)


def _columns(results: Results, subject: str) -> list[Column]:
    needed = Column("Capital needed", phrases.unit(results))
    return [
        words(subject),
        Column("Less or more than the estimate", kind="bar"),
        needed,
        Column("Change", "%"),
    ]


def _row(name: Cell, base: float | None, capital: float | None, scale: Scale, strong: bool = False) -> Row:
    change = "" if strong else cells.relative_change(base, capital)
    return row(
        name, bar(scale.step(base, capital), scale.rule(base)), cells.capital(capital), change, strong=strong
    )
