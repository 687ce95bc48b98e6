"""`ruincal ruin` and `ruincal mic`: the engine alone, on a model given by flags."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Annotated

import typer

from flows.cli.flags import rate_option
from flows.cli.model_flags import expand, read_model, read_portfolio
from flows.cli.output import JsonFlag, number, print_json, print_table, print_warnings
from ruin import Capital, Estimate, Loading, Portfolio, Question, adjustment_coefficient, solve
from ruin.engine import Model, pose

app = typer.Typer()

Answer = Estimate | Capital | Loading
MethodFlag = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="An approximation to show beside the computed value. See --compare."),
]
CompareFlag = Annotated[
    bool, typer.Option("--compare", help="Show every approximation that applies, with its error.")
]


@app.command()
@expand("portfolio", read_portfolio)
@expand("model", read_model)
def ruin(
    portfolio: Portfolio,
    model: Model,
    capital: Annotated[list[float], typer.Option(metavar="AMOUNT", help="Initial capital. Repeatable.")],
    method: MethodFlag = None,
    compare: CompareFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """The probability of ruin from a given capital."""
    question = replace(pose(portfolio, **model), capitals=tuple(capital))
    if method or compare:
        return _show_approximations(question, method, compare, as_json)
    answers = solve(question)[0].probabilities
    results = [
        {"capital": amount, "probability": answer.value, **interval(answer)}
        for amount, answer in zip(capital, answers, strict=True)
    ]
    if as_json:
        print_json({"results": results, "adjustment_coefficient": adjustment_coefficient(portfolio)})
    else:
        print_answers("Capital", "Probability of ruin", capital, answers)
    return warn(answers)


@app.command()
@expand("portfolio", read_portfolio)
@expand("model", read_model)
def mic(
    portfolio: Portfolio,
    model: Model,
    alpha: Annotated[list[float], rate_option(help="Accepted probability of ruin. Repeatable.")],
    method: MethodFlag = None,
    compare: CompareFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """The minimum initial capital that holds the probability of ruin to alpha."""
    question = replace(pose(portfolio, **model), alphas=tuple(alpha))
    if method or compare:
        return _show_approximations(question, method, compare, as_json)
    answers = solve(question)[0].capitals
    results = [{"alpha": answer.alpha, "capital": answer.value, **interval(answer)} for answer in answers]
    if as_json:
        print_json({"results": results, "adjustment_coefficient": adjustment_coefficient(portfolio)})
    else:
        print_answers("Alpha", "Minimum capital", alpha, answers)
    return warn(answers)


def interval(answer: Answer) -> dict[str, object]:
    """The JSON keys that go with every computed value."""
    return {key: getattr(answer, key) for key in ("lower", "upper", "kind", "method", "note", "warning")}


def print_answers(asked: str, answered: str, points: Iterable[float], answers: Sequence[Answer]) -> None:
    rows = [
        [number(point), *map(number, (answer.value, answer.lower, answer.upper)), answer.kind, answer.method]
        for point, answer in zip(points, answers, strict=True)
    ]
    print_table([asked, answered, "Lower", "Upper", "Interval", "Method"], rows, left=0)
    for note in dict.fromkeys(answer.note for answer in answers if answer.note):
        print(note)


def warn(answers: Iterable[Answer]) -> None:
    print_warnings(answer.warning for answer in answers if answer.warning)


def _show_approximations(question: Question, method: str | None, compare: bool, as_json: bool) -> None:
    from flows.cli.approximations import show_approximations

    show_approximations(question, method, compare=compare, as_json=as_json)
