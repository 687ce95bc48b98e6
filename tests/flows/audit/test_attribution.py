import itertools
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from flows.audit.attribution import attribute

CAUSES = "abcd"
amounts = st.lists(st.floats(-10, 10), min_size=16, max_size=16)


def shapley(value, cause):
    orders = list(itertools.permutations(CAUSES))
    before = [frozenset(order[: order.index(cause)]) for order in orders]
    return sum(value(others | {cause}) - value(others) for others in before) / len(orders)


@given(amounts)
def test_it_is_the_shapley_value_when_causes_interact_in_pairs(weights):
    pairs = dict(zip(itertools.product(CAUSES, repeat=2), weights, strict=True))

    def value(switched):
        return sum(weight for pair, weight in pairs.items() if set(pair) <= switched)

    assert attribute(value, CAUSES) == pytest.approx(
        {cause: shapley(value, cause) for cause in CAUSES}, abs=1e-9
    )


@given(amounts)
def test_parts_add_up_and_change_sign_with_direction(values):
    def value(switched):
        return values[sum(2 ** CAUSES.index(cause) for cause in switched)]

    forward = attribute(value, CAUSES)
    backward = attribute(lambda switched: value(set(CAUSES) - switched), CAUSES)
    assert math.fsum(forward.values()) == pytest.approx(values[-1] - values[0], abs=1e-9)
    assert backward == pytest.approx({cause: -part for cause, part in forward.items()}, abs=1e-9)
