import pytest

from ruin.counts import Fixed, NegativeBinomial, Poisson, parse_counts
from ruin.errors import InputError


def test_specs():
    specs = ["poisson", "Fixed", "negative-binomial:size=50"]
    assert [parse_counts(spec) for spec in specs] == [Poisson(), Fixed(), NegativeBinomial(50)]


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("poison", "Did you mean poisson"),
        ("negative-binomial", "lacks size"),
        ("negative-binomial:size=0", "positive"),
        ("poisson:rate=3", "no parameters"),
    ],
)
def test_bad_specs(spec, message):
    with pytest.raises(InputError, match=message):
        parse_counts(spec)
