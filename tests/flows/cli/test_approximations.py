import pytest

GAMMA = ["--severity", "gamma:shape=5,scale=1", "--claim-rate", 1, "--loading", 0.1]
PARETO = ["--severity", "pareto:shape=2,scale=600", "--claim-rate", 20, "--loading", 0.1]


def test_a_method_is_shown_with_the_computed_value_and_its_error(cli):
    (result,) = cli("ruin", *PARETO, "--capital", 25_000, "--method", "subexponential", "--json").json[
        "results"
    ]
    assert (result["method"], result["probability"]) == ("subexponential", pytest.approx(0.234375))
    assert result["computed"]["probability"] == pytest.approx(0.338896, rel=1e-5)
    assert result["error"] == pytest.approx(0.234375 / 0.338896 - 1, rel=1e-4)
    assert result["lower"] <= result["probability"] < result["computed"]["probability"] <= result["upper"]


def test_mic_by_a_method(cli):
    output = cli("mic", *GAMMA, "--alpha", 0.1, "--method", "lundberg", "--json").json
    (result,) = output["results"]
    assert (result["capital"], result["computed"]["capital"]) == pytest.approx((74.393, 72.023), abs=1e-3)
    assert output["adjustment_coefficient"] == pytest.approx(0.03095150912)


def test_a_mic_that_does_not_exist(cli):
    model = [*GAMMA[:-1], -0.1, "--alpha", 0.1, "--method", "diffusion"]
    (result,) = cli("mic", *model, "--json").json["results"]
    assert result["capital"] is result["computed"]["capital"] is result["error"] is None
    assert "no capital is enough" in cli("mic", *model).out


def test_compare_names_odiwuors_loadings_as_published(cli):
    model = [*PARETO, "--interest", "13.66%", "--inflation", "5.8%", "--capital", 25_000, "--compare"]
    output = cli("ruin", *model, "--json").json
    shown = [each["method"] for each in output["results"][0]["approximations"]]
    assert shown == ["subexponential", "odiwuor-thesis", "odiwuor-article"]
    assert "heavy-tailed" in output["refused"]["lundberg"]
    text = cli("ruin", *model).out
    assert "odiwuor-thesis: A published approximation" in text
    assert "computed" in text


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--method", "lundberg"], "no adjustment coefficient"),
        (["--method", "lundburg"], "Did you mean lundberg"),
        (["--method", "panjer", "--compare"], "leave out --method"),
    ],
)
def test_refusals(cli, flags, message):
    outcome = cli("ruin", *PARETO, "--capital", 1, *flags)
    assert outcome.status == 2
    assert message in outcome.err
