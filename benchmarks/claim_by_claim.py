"""A plain vectorised simulation of periodic checking that shares nothing with the solver but the laws."""

import numpy as np

from ruin import AR1, Line, Question
from ruin.arrays import Array
from ruin.counts import Fixed, NegativeBinomial
from ruin.laws import Law

# With `bulk`, about this many of a period's largest claims are drawn one by one.
SINGLY = 60


def ruined_shares(question: Question, paths: int, seed: int = 0, bulk: bool = False) -> Array:
    """The share of paths ruined by the first horizon, from each capital."""
    surplus = np.repeat(np.array(question.capitals, dtype=float)[:, None], paths, axis=1)
    return np.mean(first_deficits(question, surplus, seed, bulk) > 0, axis=1)


def first_deficits(question: Question, surplus: Array, seed: int = 0, bulk: bool = False) -> Array:
    """The deficit at ruin, or 0, for these initial surpluses (by capital and path)."""
    peak, deficits = surplus.copy(), np.zeros_like(surplus)
    for growth, result in periods(question, surplus.shape[1], np.random.default_rng(seed), bulk):
        surplus = surplus * growth + result
        deficits = np.where(deficits > 0, deficits, np.maximum(-surplus, 0))
        surplus -= question.tax * np.maximum(surplus - peak, 0)
        peak = np.maximum(peak, surplus)
    return deficits


def periods(question: Question, paths: int, rng: np.random.Generator, bulk: bool = False):
    """Each period's growth factor, and its income less its claims."""
    period, book, interest = question.check_every, question.portfolio, question.interest
    ar1 = interest if isinstance(interest, AR1) else AR1(interest, 0, 0, interest)
    phi = ar1.phi**period
    sigma = ar1.sigma * np.sqrt((1 - phi**2) / (1 - ar1.phi**2))
    rate = np.full(paths, ar1.start)
    for number in range(round(question.horizons[0] / period)):
        rate = ar1.mean + phi * (rate - ar1.mean) + sigma * rng.standard_normal(paths)
        if number % max(round(1 / period), 1) == 0:
            factors = np.array([_factors(line.systemic_cv, paths, rng) for line in book.lines])
        totals = factors * np.array([_totals(line, period, paths, rng, bulk) for line in book.lines])
        claims = totals.sum(axis=0)
        if book.dependence == "full":
            claims = rng.permutation(np.sort(totals).sum(axis=0))
        growth, premium = (1 + rate) ** period, book.net_premium * period
        middle = question.timing == "middle"
        yield growth, (premium - claims) * np.sqrt(growth) if middle else premium * growth - claims


def _factors(cv: float, paths: int, rng: np.random.Generator) -> Array:
    return rng.gamma(cv**-2, cv**2, paths) if cv else np.ones(paths)


def _totals(line: Line, period: float, paths: int, rng: np.random.Generator, bulk: bool) -> Array:
    mean, law = line.claim_rate * period, line.retained
    if isinstance(line.counts, Fixed):
        counts = np.full(paths, round(mean))
    elif isinstance(line.counts, NegativeBinomial):
        size = line.counts.size * period
        counts = rng.poisson(rng.gamma(size, mean / size, paths))
    else:
        counts = rng.poisson(mean, paths)
    if not bulk or mean < 2 * SINGLY:
        return _sums(law.sample(int(counts.sum()), rng), counts)
    cut = law.inverse_survival(SINGLY / mean)
    large = rng.binomial(counts, law.survival(cut))
    claims = law.inverse_survival(law.survival(cut) * (1 - rng.random(large.sum())))
    return _sums(claims, large) + _bulk(law, cut, counts - large, rng)


def _sums(claims: Array, counts: Array) -> Array:
    return np.bincount(np.repeat(np.arange(counts.size), counts), claims, counts.size)


def _bulk(law: Law, cut: float, counts: Array, rng: np.random.Generator) -> Array:
    """Sums of claims up to `cut`, from the shifted gamma law with their first three moments."""
    above = law.survival(cut)
    first, second, third = ((law.limited_moment(cut, k) - cut**k * above) / (1 - above) for k in (1, 2, 3))
    variance = second - first**2
    skewness = (third - 3 * first * variance - first**3) / variance**1.5
    shape = 4 * np.maximum(counts, 1) / skewness**2
    scores = np.sign(skewness) * (rng.gamma(shape) - shape) / np.sqrt(shape)
    return counts * first + np.sqrt(counts * variance) * scores
