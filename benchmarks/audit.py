"""Verifies a signed history of a thousand runs, each as large as a run of the Danish example."""

import json
import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.harness import best_seconds, report
from flows.audit.history import History
from flows.audit.provenance import gather_provenance
from flows.audit.signing import generate_key
from flows.audit.sums import hash_folder

RUNS = 1000
TARGET_SECONDS = 10
FILE_SIZES = {
    "report.html": 280_000,
    "report.pdf": 340_000,
    "results.xlsx": 100_000,
    "study.toml": 1_000,
    "inputs/claims-1.parquet": 26_000,
    "inputs/inflation.parquet": 3_000,
    "inputs/rates.parquet": 3_000,
}
RESULTS_SIZE = 240_000


def fill(history: History, scratch: Path) -> None:
    """Each run's files are links to one set, which spares the disk and leaves the hashing the same."""
    (scratch / "inputs").mkdir(parents=True)
    for name, size in FILE_SIZES.items():
        (scratch / name).write_bytes(random.randbytes(size))
    mic = [{"model": "calibrated", "horizon": years, "alpha": 0.005, "capital": 1.0} for years in (1, 5, 10)]
    results = {
        "status": "ok",
        "headline_horizon": 10,
        "alphas": [0.005],
        "mic": mic,
        "rest": "." * RESULTS_SIZE,
    }
    (scratch / "results.json").write_text(json.dumps(results), encoding="utf-8")
    facts = gather_provenance("run", study_name="fire", study={}, seed=0, sources=[])
    for _ in range(RUNS):
        with history.draft("fire") as draft:
            (draft / "inputs").mkdir()
            for name in (*FILE_SIZES, "results.json"):
                os.link(scratch / name, draft / name)
            history.seal(draft, facts)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        history = History(scratch / "runs", generate_key(scratch / "key"))
        fill(history, scratch / "files")
        command = [
            sys.executable,
            "-c",
            "from flows.cli.main import main; main()",
            "verify",
            str(history.path),
        ]
        command += ["--public-key", str(scratch / "key.pub")]
        seconds = best_seconds(lambda: subprocess.run(command, check=True, capture_output=True), repeats=3)
        hashing = best_seconds(lambda: hash_folder(history.path), repeats=1)
    report(
        f"`ruincal verify` of {RUNS:,} signed runs, files cached",
        f"{seconds:.1f} s, {seconds / hashing:.1f} times a bare hashing of the files on one core",
        f"under {TARGET_SECONDS} s",
        seconds < TARGET_SECONDS,
    )


if __name__ == "__main__":
    main()
