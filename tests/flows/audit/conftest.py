import json

import pytest

from flows.audit.history import History
from flows.audit.provenance import gather_provenance
from flows.audit.records import Source
from flows.audit.signing import generate_key


def add_run(history, capital=100.0, study="fire"):
    """Seal a stand-in for a run: the trail does not look into any file but results.json."""
    mic = [
        {"model": "calibrated", "horizon": 1, "alpha": 0.005, "capital": capital and capital / 2},
        {"model": "calibrated", "horizon": 5, "alpha": 0.005, "capital": capital},
        {"model": "classical", "horizon": None, "alpha": 0.005, "capital": 1.0},
    ]
    with history.draft(study) as draft:
        results = {"status": "ok", "headline_horizon": 5, "alphas": [0.005], "mic": mic}
        (draft / "results.json").write_text(json.dumps(results), encoding="utf-8")
        (draft / "report.html").write_text(f"<p>{capital}</p>", encoding="utf-8")
        (draft / "inputs").mkdir()
        (draft / "inputs" / "claims.parquet").write_bytes(b"claims")
        sources = [Source("claims", "claims.csv", 6, "0" * 64)]
        provenance = gather_provenance(draft.name, study_name=study, study={}, seed=0, sources=sources)
        return history.folder_of(history.seal(draft, provenance))


@pytest.fixture(name="add_run")
def add_run_fixture():
    return add_run


@pytest.fixture(autouse=True)
def plain_environment(monkeypatch):
    monkeypatch.setenv("RUINCAL_USER", "actuary")
    monkeypatch.delenv("RUINCAL_SIGNING_KEY", raising=False)
    monkeypatch.delenv("RUINCAL_KEY_PASSPHRASE", raising=False)


@pytest.fixture
def history(tmp_path):
    return History(tmp_path / "runs")


@pytest.fixture
def signed(tmp_path):
    """A history that signs with the key in tmp_path / "key"."""
    return History(tmp_path / "runs", generate_key(tmp_path / "key"))
