"""Choose how to answer each horizon: certain ruin, a closed form, or the Galerkin method."""

from dataclasses import replace

from ruin.continuous.answers import Answers
from ruin.continuous.closed_forms import finite_form, ultimate_form
from ruin.continuous.reach import Goal
from ruin.continuous.refinement import refine
from ruin.continuous.surplus import Penalty, Surplus
from ruin.continuous.tax import ultimate_without_tax
from ruin.estimate import Capital, Estimate, Profile
from ruin.question import Question

# The relative errors aimed at, and the probabilities down to which they apply.
ULTIMATE_TOLERANCE = 1e-5
ULTIMATE_FLOOR = 1e-12
FINITE_TOLERANCE = 1e-4
FINITE_FLOOR = 1e-9
TAXED_TOLERANCE = 1e-3
ROUGH_TOLERANCE = 1e-2


def solve(question: Question) -> tuple[Profile, ...]:
    surplus = Surplus.of(question)
    return tuple(_profile(surplus, horizon, question) for horizon in question.horizons)


def _profile(surplus: Surplus, horizon: float | None, question: Question) -> Profile:
    if not (question.capitals or question.alphas):
        return Profile(horizon, (), ())
    if horizon is None and (reason := surplus.why_ruin_is_certain):
        certain = Estimate(1.0, 1.0, 1.0, "bound", "certain ruin", reason)
        capitals = (
            Capital(alpha, None, None, None, "bound", "certain ruin", reason) for alpha in question.alphas
        )
        return Profile(None, (certain,) * len(question.capitals), tuple(capitals))
    answers = _ultimate(surplus, question) if horizon is None else _finite(surplus, horizon, question)
    return Profile(
        horizon, answers.probabilities(question.capitals), tuple(map(answers.capital, question.alphas))
    )


def _ultimate(surplus: Surplus, question: Question) -> Answers:
    if formula := ultimate_form(surplus):
        return Answers(formula, "bound", formula.name, ULTIMATE_TOLERANCE, ULTIMATE_FLOOR, surplus.tax)
    untaxed = replace(surplus, tax=0.0)
    alphas = tuple(ultimate_without_tax(alpha, surplus.tax) for alpha in question.alphas)
    tolerance = ROUGH_TOLERANCE if question.rough else ULTIMATE_TOLERANCE
    goal = Goal(question.capitals, alphas, tolerance, min((ULTIMATE_FLOOR, *alphas)))
    curve = refine(untaxed, Penalty.of_ruin(surplus.law), None, goal)
    return Answers(curve, "numerical", "Galerkin", goal.promised, goal.floor, surplus.tax)


def _finite(surplus: Surplus, horizon: float, question: Question) -> Answers:
    if formula := finite_form(surplus, horizon):
        return Answers(formula, "bound", formula.name, FINITE_TOLERANCE, FINITE_FLOOR)
    tolerance = ROUGH_TOLERANCE if question.rough else TAXED_TOLERANCE if surplus.tax else FINITE_TOLERANCE
    goal = Goal(question.capitals, question.alphas, tolerance, min((FINITE_FLOOR, *question.alphas)))
    curve = refine(surplus, Penalty.of_ruin(surplus.law), horizon, goal)
    return Answers(curve, "numerical", "Galerkin, inverted in time", goal.promised, goal.floor)
