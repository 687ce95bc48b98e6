from dataclasses import astuple

import numpy as np
import pytest

from calibrate.line.covers import MOST_COVERS, Policies, paid_law
from calibrate.records import Cover
from ruin.laws import Exponential, GeneralisedPareto, Pareto

TYPICAL = 10_000


def policies(seed, size=2000):
    """Five deductibles, and sums insured spread over several orders of magnitude."""
    rng = np.random.default_rng(seed)
    return Policies(
        np.zeros(size), rng.choice([250.0, 500, 1000, 5000, 25_000], size), rng.lognormal(12, 1.2, size)
    )


def test_a_threshold_above_the_deductible_binds_and_the_limit_is_after_the_deductible():
    law = paid_law(Exponential(100), [Cover(50, 20, 130, 1)], 1, None)
    assert law.mean == pytest.approx(30 + 100 * -np.expm1(-1))


def test_a_cover_that_a_bounded_law_cannot_reach_pays_nothing():
    law = paid_law(GeneralisedPareto(-1, 100), [Cover(0, 40, None, 0.9), Cover(0, 150, None, 0.1)], 1, None)
    assert law.mean == pytest.approx(30)


@pytest.mark.parametrize("seed", range(4))
def test_merged_covers_keep_the_mean_and_the_variance(seed):
    written, law = policies(seed), Pareto(1.6, 10_000)
    covers = written.covers(TYPICAL)
    assert len(covers) <= MOST_COVERS
    # A Pareto's excess over d is a Pareto with scale + d.
    scale = 10_000 + written.deductible
    for order, tolerance in ((1, 0.01), (2, 0.01)):
        exact = np.mean(scale**order * Pareto(1.6, 1).limited_moment(written.limit / scale, order))
        assert paid_law(law, covers, 1, None).moment(order) == pytest.approx(exact, rel=tolerance)


def test_merging_does_not_depend_on_the_currency():
    written = policies(0)
    in_cents = [astuple(cover) for cover in written.scaled(np.array(100.0)).covers(100 * TYPICAL)]
    assert np.array(in_cents) == pytest.approx(
        np.array(list(map(astuple, written.covers(TYPICAL)))) * [100, 100, 100, 1]
    )


def test_claims_without_a_limit_are_never_merged_with_limited_ones():
    written = policies(1)
    written.limit[:100] = np.inf
    assert sum(cover.share for cover in written.covers(TYPICAL) if cover.limit is None) == pytest.approx(0.05)
