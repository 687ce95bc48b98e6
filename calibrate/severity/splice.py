"""A splice: a parametric or empirical body up to a threshold, and a generalised Pareto tail beyond.

The body is fitted to the claims censored at the threshold, and the tail to those above it. The two
likelihoods multiply to that of the whole, so each is maximised alone.
"""

import math

import numpy as np

from calibrate.severity.families import PARAMETRIC
from calibrate.severity.likelihood import Fitted, fit_thoroughly
from calibrate.severity.product_limit import ProductLimit
from calibrate.severity.tail import Tail
from calibrate.severity.tally import Tally, restored
from ruin.arrays import Array
from ruin.errors import InputError
from ruin.laws import Empirical, Splice

# An empirical body has an atom for about each such share of it. An amount with more is a heap, kept as it is.
ATOM_SHARE = 1 / 150
# The 95% point of √n times the Kolmogorov distance from a fitted law of two parameters (Lilliefors).
FITTED_KOLMOGOROV = 0.89


def require_spliceable(tail: Tail) -> None:
    if tail.rung_to_splice(finite_mean=False) is None:
        raise InputError(
            f"Too few large claims of different amounts for a splice among these {tail.tally.claims:.0f}. "
            f"Choose another family: {', '.join(PARAMETRIC)}."
        )


def fit_body(tally: Tally, coarse: Tally, threshold: float) -> Fitted | None:
    """The best law for the claims below `threshold`, if it is as close to them as chance allows."""
    below, coarsely_below = tally.below(threshold), coarse.below(threshold)
    if len(coarsely_below.exact.x) < len(PARAMETRIC):
        return None
    fits = [fit_thoroughly(kind, below, coarsely_below) for kind in PARAMETRIC.values()]
    body = min(fits, key=lambda fit: fit.corrected_aic)
    observed = ProductLimit.of(below)
    close = observed.distance(np.exp(-body.hazard(observed.x))) <= FITTED_KOLMOGOROV / math.sqrt(tally.claims)
    # The body also sets the weight of the tail, which must be within a standard error of the observed one.
    weight_error = math.log(observed.after[-1]) + body.hazard(np.array([threshold]))[0]
    return body if close and weight_error**2 <= observed.log_variance[-1] else None


def splice_on_law(body: Fitted, tail: Fitted) -> Splice:
    unit, origin, threshold = tail.tally.unit, body.tally.origin, tail.tally.origin
    weight = math.exp(-body.hazard(np.array([threshold]))[0])
    return Splice(body.law.above(origin * unit) if origin else body.law, tail.law, threshold * unit, weight)


def splice_on_claims(tally: Tally, tail: Fitted) -> Splice:
    threshold = tail.tally.origin
    observed = ProductLimit.of(tally.below(threshold))
    body = _few_atoms(observed.x * tally.unit, observed.masses)
    return Splice(body, tail.law, threshold * tally.unit, float(observed.after[-1]))


def _few_atoms(amounts: Array, masses: Array) -> Empirical:
    """Merge neighbouring amounts into their mean, leaving heaps alone."""
    shares = masses / masses.sum()
    heap = shares >= ATOM_SHARE
    # Amounts spread out towards the threshold, so a group is also closed by its share of the range.
    progress = shares.cumsum() + (amounts - amounts[0]) / amounts[-1] / 3
    opens = np.append(True, (np.diff(progress // ATOM_SHARE) > 0) | heap[1:] | heap[:-1])
    group, lowest = opens.cumsum() - 1, amounts[opens]
    weights = np.bincount(group, shares)
    means = lowest + np.bincount(group, shares * (amounts - lowest[group])) / weights
    return Empirical([restored(mean) for mean in means.tolist()], weights)
