import pytest

POLICY = ["health", "--healthy", "exponential:mean=10", "--sick", "exponential:mean=2"]
POLICY += ["--premium", "1", "--benefit", "6", "--waiting", "1"]


def test_ruin_capital_bounds_and_states(cli):
    output = cli(*POLICY, "--capital", 20, "--alpha", "1%", "--at", 1_000, "--json").json
    ruin, needed = output["results"]
    assert ruin["probability"] == pytest.approx(0.4624190379, rel=1e-5)
    assert ruin["bounds"]["angaman"] == pytest.approx(ruin["probability"], rel=1e-5)
    assert needed["alpha"] == 0.01
    assert needed["capital"] < needed["bounds"]["lundberg"]
    assert output["adjustment_coefficient"] == pytest.approx(0.02268026736)
    assert output["states"][0]["sick"]["value"] == pytest.approx(1 / 6)


def test_a_force_is_not_a_rate_for_each_cycle(cli):
    by_cycle, by_year = (
        cli(*POLICY, "--capital", 20, flag, 0.03, "--json").json["results"][0]["probability"]
        for flag in ("--interest", "--force")
    )
    assert by_year < by_cycle / 2


def test_the_table_says_why_a_bound_is_missing(cli):
    rate = "intercept=0.006,phi=0.8,sigma=0.02,start=0.05"
    text = cli(*POLICY, "--capital", 20, "--alpha", 0.1, "--at", 5, "--cycles", 3, "--ar1", rate).out
    assert all(
        words in text for words in ("Probability of ruin", "Minimum capital", "On benefit", "never negative")
    )


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ([], "--capital"),
        (["--capital", 1, "--force", 0.1, "--interest", 0.1], "only one"),
        (["--capital", 1, "--sick", "gama:shape=1"], "--sick"),
        (["--capital", 1, "--benefit", 0], "benefit"),
        (["--capital", 1, "--cycles", 0], "cycles"),
        (["--at", -1], "time"),
    ],
)
def test_refusals(cli, flags, message):
    outcome = cli(*POLICY, *flags)
    assert outcome.status == 2
    assert message in outcome.err
