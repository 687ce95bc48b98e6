"""Ten million synthetic claims from CSV to Parquet, against pyarrow's own read_csv and write_table.

Each side runs in a process of its own, so that its peak memory is its own. Imports are not timed.
"""

import multiprocessing
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import psutil
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet

from benchmarks.harness import report
from flows.ingest.read import read_claims
from flows.ingest.store import write_table

ROWS = 10_000_000
BATCH = 500_000
REPEATS = 2
MOST_GIGABYTES = 1.5


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu_seconds: float
    gigabytes: float


def write_listings(plain: Path, european: Path, rows: int) -> float:
    """The same claims as a database exports them and as a German spreadsheet does. Returns their sum."""
    rng, total = np.random.default_rng(0), 0
    calendar = pa.array(np.datetime64("2010-01-01") + np.arange(15 * 365))
    with plain.open("wb") as plain_file, european.open("wb") as european_file:
        plain_file.write(b"claim_id,loss_date,line,amount\n")
        european_file.write(b"Schadennummer;Schadendatum;Sparte;Betrag\n")
        for start in range(0, rows, BATCH):
            cents = np.ceil(rng.lognormal(11.5, 1.5, BATCH)).astype(np.int64)
            total += int(cents.sum())
            whole = pa.array(cents // 100).cast(pa.string())
            fraction = pc.utf8_lpad(pa.array(cents % 100).cast(pa.string()), 2, "0")
            grouped = whole
            for pattern in (r"^(\d+)(\d{3})$", r"^(\d+)(\d{3}\.)"):
                grouped = pc.replace_substring_regex(grouped, pattern, r"\1.\2")
            days = rng.integers(len(calendar), size=BATCH)
            lines = pa.array(["motor", "property", "liability"]).take(rng.integers(3, size=BATCH))
            forms = [
                (plain_file, ",", "%Y-%m-%d", whole, "."),
                (european_file, ";", "%d.%m.%Y", grouped, ","),
            ]
            for file, separator, pattern, units, mark in forms:
                dates = pc.strftime(calendar, pattern).take(days)
                amounts = pc.binary_join_element_wise(units, fraction, mark)
                table = pa.table([np.arange(start, start + BATCH), dates, lines, amounts], list("abcd"))
                options = pyarrow.csv.WriteOptions(
                    include_header=False, delimiter=separator, quoting_style="none"
                )
                pyarrow.csv.write_csv(table, file, options)
    return total / 100


def bare(source: Path, total: float) -> None:
    pyarrow.parquet.write_table(pyarrow.csv.read_csv(source), source.with_suffix(".bare"))


def ours(source: Path, total: float) -> None:
    found = read_claims(source, need_dates=True)
    write_table(found, source.with_suffix(".parquet"))
    np.testing.assert_allclose(found.table.frame["amount"].sum(), total, rtol=1e-12)


def peak_bytes() -> int:
    if sys.platform == "win32":
        return int(psutil.Process().memory_info().peak_wset)
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def measure(work: Callable[[Path, float], None], source: Path, total: float) -> Cost:
    start, cpu_start = time.perf_counter(), time.process_time()
    work(source, total)
    return Cost(time.perf_counter() - start, time.process_time() - cpu_start, peak_bytes() / 1e9)


def main() -> None:
    rows = int(sys.argv[1]) if len(sys.argv) > 1 else ROWS
    spawn = multiprocessing.get_context("spawn")
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, spawn, max_tasks_per_child=1) as pool,
    ):
        plain, european = Path(folder, "plain.csv"), Path(folder, "european.csv")
        total = pool.submit(write_listings, plain, european, rows).result()

        def best(work: Callable[[Path, float], None], source: Path) -> Cost:
            costs = [pool.submit(measure, work, source, total).result() for _ in range(REPEATS)]
            return min(costs, key=lambda cost: cost.seconds)

        baseline = best(bare, plain)
        for name, source, target in [("plain CSV", plain, 4), ("decimal commas, day first", european, 12)]:
            cost = best(ours, source)
            ratio, cpu_ratio = cost.seconds / baseline.seconds, cost.cpu_seconds / baseline.cpu_seconds
            work = f"{rows:,} claims to Parquet, {name}"
            measured = (
                f"{ratio:.1f} times bare pyarrow ({cost.seconds:.1f} s; {cpu_ratio:.1f} times its CPU time)"
            )
            report(work, measured, f"at most {target} times", ratio <= target)
            memory = f"{cost.gigabytes:.2f} GB"
            report(
                f"{work}: peak memory", memory, f"under {MOST_GIGABYTES} GB", cost.gigabytes < MOST_GIGABYTES
            )


if __name__ == "__main__":
    main()
