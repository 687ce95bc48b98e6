"""`ruincal report`."""

import shutil

import pytest

from flows.analysis.inputs import Inputs
from flows.analysis.pipeline import analyse
from flows.audit.history import History
from flows.publish import publish
from flows.report.write import REPORTS
from flows.study import study_from


@pytest.fixture(scope="module")
def sealed(tmp_path_factory):
    """The second run of a study, which therefore has a change to explain."""
    folder = tmp_path_factory.mktemp("study")
    (folder / "claims.csv").write_text(
        "amount\n" + "\n".join(str(n**2) for n in range(1, 31)), encoding="utf-8"
    )
    keys = {"claims": "claims.csv", "years": 2, "family": "exponential", "horizon": 1, "resamples": 0}
    for loading in (0.1, 0.2):
        inputs = Inputs.read(study_from(keys | {"loading": loading}, folder=folder))
        history = History(folder / "runs", None)
        run = publish(history, inputs, analyse(inputs), overrides={}, kept_sources=None, prefect_run_id=None)
    assert run.change
    return run.folder


@pytest.fixture
def run(sealed, tmp_path):
    return shutil.copytree(sealed.parent, tmp_path / "runs") / sealed.name


def test_a_lost_report_is_drawn_again_byte_for_byte(cli, run, sealed, tmp_path):
    (run / "report.pdf").unlink()
    out = tmp_path / "new" / "folder"
    assert cli("report", run, "--out", out, "--json").json == {"files": [str(out / name) for name in REPORTS]}
    for name in REPORTS:
        assert (out / name).read_bytes() == (sealed / name).read_bytes(), name


def test_edited_results_are_refused(cli, run, tmp_path):
    (run / "results.json").write_bytes(
        (run / "results.json").read_bytes().replace(b'"tax": 0.0', b'"tax": 0.1')
    )
    outcome = cli("report", run, "--out", tmp_path / "out")
    assert (outcome.status, "results.json was edited" in outcome.err) == (2, True)
    assert not (tmp_path / "out").exists()


def test_nothing_is_written_into_a_run_or_over_a_file(cli, run, tmp_path):
    (tmp_path / "report.pdf").write_bytes(b"mine")
    refusals = {
        run: "sealed run",
        run / "again": "sealed run",
        tmp_path: "already exists",
        tmp_path / "report.pdf": "is a file",
    }
    for out, reason in refusals.items():
        outcome = cli("report", run, "--out", out)
        assert (outcome.status, reason in outcome.err) == (2, True)
    assert (tmp_path / "report.pdf").read_bytes() == b"mine"
