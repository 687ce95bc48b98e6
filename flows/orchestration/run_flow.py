"""A run as a Prefect flow, with a task for each job of each stage."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from prefect import flow, task
from prefect.cache_policies import NO_CACHE
from prefect.runtime import flow_run
from prefect.task_runners import ThreadPoolTaskRunner

from flows.analysis.inputs import Inputs
from flows.analysis.pipeline import analyse
from flows.analysis.workers import Outcome, Stage
from flows.audit.history import History
from flows.failures import Attempt
from flows.progress import Watcher
from flows.publish import Run, publish
from flows.study import Study

# Beyond this, threads only queue for Python's lock.
MOST_THREADS = 4


@dataclass(frozen=True)
class Job:
    """What the flow works with. None of it is a flow parameter, since Prefect stores those in plain text."""

    read: Callable[[], Inputs]
    history: History
    attempt: Attempt
    watcher: Watcher
    overrides: Mapping[str, str]
    kept_sources: Path | None


# Nothing is cached: the same path can hold new data, and hashing a large table costs more than a fit.
@task(cache_policy=NO_CACHE, persist_result=False)
def _perform(job: Callable[[], Outcome]) -> Outcome:
    return job()


@dataclass(frozen=True)
class TaskWorkers:
    """Submits each job to the flow's task runner."""

    watcher: Watcher

    def submit(self, stage: Stage, job: Callable[[], Outcome]) -> Callable[[], Outcome]:
        self.watcher.started(stage)
        future = _perform.with_options(name=stage).submit(job)
        future.add_done_callback(lambda _: self.watcher.finished(stage))
        return future.result


def run_stages(job: Job) -> Run:
    """The body of a flow. The stages that touch files run here, never on a cluster."""
    job.attempt.prefect_run_id = flow_run.id
    inputs = _perform.with_options(name="ingest")(job.read)
    results = analyse(inputs, TaskWorkers(job.watcher))
    job.watcher.started("report")
    seal = partial(
        publish,
        job.history,
        inputs,
        results,
        overrides=job.overrides,
        kept_sources=job.kept_sources,
        prefect_run_id=flow_run.id,
    )
    return _perform.with_options(name="report")(seal)


def run_as_flow(job: Job, study: Study) -> Run:
    threads = ThreadPoolTaskRunner(max_workers=min(os.cpu_count() or 1, MOST_THREADS))

    @flow(name="ruincal-run", task_runner=threads, persist_result=False)
    def run(study: str) -> Run:
        return run_stages(job)

    return run(study.name)
