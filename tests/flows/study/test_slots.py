import pandas as pd
import pytest

from flows.ingest.options import ClaimOptions, SeriesOptions
from flows.study import load_study, study_from
from flows.study.overrides import manual_choices
from flows.study.slots import Slot, read_as_before, requests, require_sources, with_options
from flows.study.store import study_keys, write_study
from ruin.errors import InputError

CLAIMS, RATES = Slot("claims", 0), Slot("rates")


def make(folder, **line):
    keys = {"rates": "r.csv", "inflation": 0.02, "line": [{"claims": "c.csv", "loading": 0.2, **line}]}
    return study_from(keys, folder=folder)


def resolved(study, **claims):
    options = ClaimOptions(amount="Paid", decimal=",", **claims)
    return with_options(study, {CLAIMS: options, RATES: SeriesOptions(unit="percent")})


def test_only_series_from_files_are_requested(tmp_path):
    assert list(requests(make(tmp_path))) == [CLAIMS, RATES]


def test_a_stored_study_opens_as_the_same_study(tmp_path):
    study = resolved(make(tmp_path, family="pareto", exposure={2020: 3}, **{"from": "2020-01-01"}))
    run = tmp_path / "runs" / "one"
    run.mkdir(parents=True)
    keys = study_keys(study, run)
    write_study(keys, run / "study.toml")
    assert keys["line"][0]["claims"] == "../../c.csv"
    assert keys["rates"] == {"file": "../../r.csv", "unit": "percent"}
    assert study_keys(load_study(run / "study.toml"), run) == keys


def test_a_stored_study_keeps_no_webhook(tmp_path):
    schedule = {"cron": "0 6 1 * *", "webhook": "https://hooks.example/secret"}
    study = study_from({"claims": "c.csv", "loading": 0.2, "schedule": schedule})
    assert "secret" not in str(study_keys(study, tmp_path))


def test_a_dataframe_is_stored_by_a_name(tmp_path):
    study = study_from({"claims": pd.DataFrame({"amount": [1.0]}), "loading": 0.2})
    assert study_keys(study, tmp_path)["line"][0]["claims"] == "<DataFrame>"


def test_a_later_run_reads_as_the_earlier_one_did(tmp_path):
    earlier = resolved(make(tmp_path), threshold=5)
    study = read_as_before(make(tmp_path, amount="Incurred"), earlier)
    line = study.lines[0]
    assert (line.decimal, study.rates.unit) == (",", "percent")
    assert (line.amount, line.threshold) == ("Incurred", None)


def test_another_file_is_detected_afresh(tmp_path):
    study = read_as_before(make(tmp_path, claims="new.csv"), resolved(make(tmp_path)))
    assert study.lines[0].decimal is None


def test_a_missing_file_is_refused(tmp_path):
    (tmp_path / "c.csv").touch()
    with pytest.raises(InputError, match=r"r\.csv"):
        require_sources(make(tmp_path))


def test_manual_choices_are_listed(tmp_path):
    study = make(tmp_path, name="fire", family=["pareto", "burr"], max_loss=900)
    assert manual_choices(study) == {"fire: family": "pareto, burr", "fire: max_loss": "900.0"}
