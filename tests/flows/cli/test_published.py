import pytest


def test_one_table_as_json(cli):
    (table,) = cli("published", "odiwuor", "--table", "4.4", "--json").json["tables"]
    cell = table["cells"][0]
    assert cell["printed"] == 0.00549
    assert (cell["mended"], cell["corrected"]) == pytest.approx((0.234375, 0.338896), rel=1e-5)


def test_a_paper_with_its_figures(cli, tmp_path):
    text = cli("published", "manimaran", "--figures", tmp_path / "figures").out
    assert all(words in text for words in ("Table 3", "0.769229", "* 0.7692308", "billions"))
    assert (tmp_path / "figures" / "manimaran-1.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "message"), [(["ndekle"], "Did you mean ndekele"), (["manimaran", "--table", 9], "2, 3, 4")]
)
def test_refusals(cli, arguments, message):
    outcome = cli("published", *arguments)
    assert outcome.status == 2
    assert message in outcome.err
