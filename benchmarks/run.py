"""Whole commands as a user meets them: the time on the clock, and the memory of all their processes."""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from benchmarks.harness import report
from flows import copy_example

SAMPLE_SECONDS = 0.2
RUINCAL = [sys.executable, "-P", "-c", "from flows.cli.main import main; main()"]
# What any Prefect program pays before it does anything, as a yardstick for this machine.
EMPTY_FLOW = """
from flows.orchestration.runtime import prefect_session
with prefect_session() as session:
    session.wait()
    import prefect
    prefect.flow(lambda: None, name="empty")()
"""


@dataclass(frozen=True)
class Cost:
    seconds: float
    gigabytes: float


def measure(command: list[str], folder: str, status: int = 0) -> Cost:
    start, peak = time.perf_counter(), 0
    process = psutil.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while True:
        with suppress(psutil.Error):
            peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children(True))))
        with suppress(psutil.TimeoutExpired):
            if process.wait(SAMPLE_SECONDS) != status:
                raise SystemExit(f"{command} did not exit with status {status}.")
            return Cost(time.perf_counter() - start, peak / 1e9)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        empty = measure([sys.executable, "-P", "-c", EMPTY_FLOW], folder)
        for name, most_seconds, most_gigabytes in (("danish", 30, 1), ("company", 180, None)):
            cost = measure([*RUINCAL, "run", str(copy_example(Path(folder, name), name))], folder)
            report(
                f"The {name} example, uncertainty and reports included",
                f"{cost.seconds:.0f} s ({cost.seconds / empty.seconds:.1f} times an empty Prefect flow), "
                f"{cost.gigabytes:.2f} GB",
                f"{most_seconds} s" + (f", {most_gigabytes} GB" if most_gigabytes else ""),
                cost.seconds <= most_seconds and cost.gigabytes <= (most_gigabytes or cost.gigabytes),
            )
        refusal = measure([*RUINCAL, "run", "danish/study.toml", "--tax", "30"], folder, status=2)
        report("Refusing an impossible study", f"{refusal.seconds:.1f} s", "2 s", refusal.seconds <= 2)


if __name__ == "__main__":
    main()
