import pytest

from flows.analysis.inputs import Inputs
from flows.study import load_study

FILES = {
    "odd \u00e9 'name'.csv": "date,paid,incurred\n2021-02-22,10,12\n",
    "undated.csv": "loss\n10\n25\n",
    "sickness.csv": "start,end,status\n2020-01-15,2020-02-01,open\n2020-01-15,2020-02-02,ended\n",
    "curve.csv": "date,1 Yr,10 Yr\n2020-01-31,1.5,2\n2020-02-29,1.6,2\n",
    "book.csv": "year,policies\n2020,1200\n2021,1350\n",
}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    return tmp_path


def test_the_example_files_make_a_study_that_reads_them(cli, danish, folder):
    done = cli("init", *sorted(danish.glob("*.csv")), "--out", "new/study.toml", "--json").json
    assert [each["role"] for each in done["files"]] == ["rates", "claims", "inflation"]
    study = load_study(folder / "new" / "study.toml")
    assert (study.lines[0].amount, study.lines[0].date_format, study.rates.unit) == (
        "loss",
        "%Y-%m-%d",
        "percent",
    )
    inputs = Inputs.read(study)
    assert sorted(len(each.table.frame) for each in inputs.tables.values()) == [55, 55, 2167]
    assert inputs.study == study


def test_what_the_files_leave_open_is_marked_and_never_chosen(cli, folder):
    done = cli("init", *FILES, "--json").json
    assert [each["role"] for each in done["files"]] == ["claims", "claims", "spells", "rates", "exposure"]
    study, text = load_study("study.toml"), (folder / "study.toml").read_text(encoding="utf-8")
    assert (study.lines[0].amount, study.lines[1].years, study.rates.column) == (None, None, None)
    assert all(line in text for line in ('# amount = "incurred"', '# column = "10 Yr"', "# years ="))
    assert all(word in " ".join(done["to_do"]) for word in ("inflation", "loading", "benefit", "--amount"))


def test_a_study_is_replaced_only_when_asked(cli, folder):
    (folder / "study.toml").write_text("mine", encoding="utf-8")
    assert "--force" in cli("init", "undated.csv").err
    assert "Wrote study.toml" in cli("init", "undated.csv", "--force").out


def test_series_alone_make_no_study(cli, folder):
    assert "listing of claims" in cli("init", "curve.csv").err
    assert not (folder / "study.toml").exists()
