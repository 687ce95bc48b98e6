"""Refine until the answers settle, and take their intervals from how they moved."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ruin.arrays import Array
from ruin.estimate import Capital, Estimate
from ruin.periodic.answers import NEGLIGIBLE, Answers, capital_answer, probability_answer
from ruin.periodic.curves import Curve
from ruin.periodic.effort import LEAST_LEVELS
from ruin.periodic.levels import Task, levels
from ruin.periodic.model import Model
from ruin.periodic.totals.number import ClaimNumber

# The relative error that refinement aims for, and the one beyond which an answer carries a warning.
AIM, TAXED_AIM, SINGLE_CLAIM_AIM = 1e-3, 4e-3, 1e-5
# An aim that is finer than usual holds for probabilities down to this.
COMMON = 0.01
PROMISE, TAXED_PROMISE = 5e-3, 2e-2
ROUGH_PROBABILITY, ROUGH_CAPITAL = 0.1, 0.02
# The last change is counted twice, and the one before it guards against a lucky agreement.
LAST_CHANGE, EARLIER_CHANGE = 2.0, 0.12
# No interval claims to be narrower than this share of the aim.
LEAST_SHARE = 0.05


@dataclass(frozen=True, eq=False)
class Reading:
    """What one level says at one horizon."""

    curve: Curve
    probabilities: Array
    capitals: Array


def refine(task: Task, aim: float | None = None) -> list[Answers]:
    """The answers for each of the task's horizons. `aim` replaces the usual relative error."""
    aim = _aim(task.model) if aim is None else aim
    history: list[list[Reading]] = []
    for level in levels(task):
        history.append([Reading(c, c(task.capitals), c.capital(task.alphas)) for c in level.curves])
        if task.rough:
            return [_rough(task, reading) for reading in history[0]]
        if len(history) >= LEAST_LEVELS:
            judged = [_judge(task, readings, aim) for readings in zip(*history[-LEAST_LEVELS:], strict=True)]
            if all(settled for _, settled in judged):
                break
    return [answers for answers, _ in judged]


def settled_error(values: Sequence[Array], aim: float) -> Array:
    """The error of the last of three ever finer results."""
    early, middle, last = values
    errors = np.maximum(LAST_CHANGE * np.abs(last - middle), EARLIER_CHANGE * np.abs(middle - early))
    return np.nan_to_num(errors, nan=math.inf) + LEAST_SHARE * aim * np.abs(last)


def _judge(task: Task, readings: Sequence[Reading], aim: float) -> tuple[Answers, bool]:
    last, curve = readings[-1], readings[-1].curve
    promise = TAXED_PROMISE if task.model.tax else PROMISE
    errors = settled_error([reading.probabilities for reading in readings], aim) + curve.roughness(
        task.capitals
    )
    sizes = np.maximum(last.probabilities, NEGLIGIBLE)
    settled = np.all(errors <= np.clip(aim * COMMON, aim * sizes, max(aim, AIM) * sizes))

    found = np.where(np.isfinite(last.capitals), last.capitals, 0.0)
    spans = settled_error([reading.capitals for reading in readings], aim) + curve.blur(found) * (found > 0)
    # Just above zero a capital has no relative accuracy, and the probability at it speaks instead.
    doubts = settled_error([reading.curve(found) for reading in readings], aim) + curve.roughness(found)
    relative = np.minimum(spans / np.maximum(found, 1e-300), doubts / task.alphas)
    settled &= np.all((relative <= aim) | np.isinf(last.capitals))
    lowers = np.minimum(found - spans, curve.capital(task.alphas + curve.doubt))
    uppers = np.maximum(found + spans, curve.capital(task.alphas - curve.doubt - doubts * (found == 0)))

    method = _method(task)
    probabilities: list[Estimate] = [
        probability_answer(value, value - error, value + error, "numerical", method, promise)
        for value, error in zip(last.probabilities, errors + curve.doubt, strict=True)
    ]
    exempt = (doubts + curve.doubt) / task.alphas <= promise
    capitals: list[Capital] = [
        capital_answer(alpha, value, lower, upper, "numerical", method, math.inf if fine else promise)
        for alpha, value, lower, upper, fine in zip(
            task.alphas, last.capitals, lowers, uppers, exempt, strict=True
        )
    ]
    return Answers(tuple(probabilities), tuple(capitals)), bool(settled)


def _rough(task: Task, reading: Reading) -> Answers:
    method = f"rough {_method(task)}"
    errors = ROUGH_PROBABILITY * reading.probabilities + reading.curve.doubt
    probabilities = tuple(
        probability_answer(value, value - error, value + error, "numerical", method, math.inf)
        for value, error in zip(reading.probabilities, errors, strict=True)
    )
    capitals = tuple(
        capital_answer(
            alpha, u, u * (1 - ROUGH_CAPITAL), u * (1 + ROUGH_CAPITAL), "numerical", method, math.inf
        )
        for alpha, u in zip(task.alphas, reading.capitals, strict=True)
    )
    return Answers(probabilities, capitals)


def _aim(model: Model) -> float:
    if model.tax:
        return TAXED_AIM
    lines = model.portfolio.lines
    single = len(lines) == 1 and ClaimNumber.of(lines[0], model.period).chance_of_one == 1
    return SINGLE_CLAIM_AIM if single and model.constant_rate and not model.shares_factor else AIM


def _method(task: Task) -> str:
    return "recursion to its fixed point" if task.longest is None else "backward recursion"
