"""Who does a run's work: this thread, or Prefect tasks on threads or a cluster."""

from collections.abc import Callable
from typing import Literal, Protocol, TypeVar

Stage = Literal["ingest", "calibrate", "engine", "explain", "resample", "report"]
Outcome = TypeVar("Outcome")


class Workers(Protocol):
    def submit(self, stage: Stage, job: Callable[[], Outcome]) -> Callable[[], Outcome]:
        """Start `job`, and return a function that waits for its outcome.

        A job can be sent to another machine, so it must pickle and touch no file.
        """


class InTurn:
    """Does each job at once, in this thread."""

    def submit(self, stage: Stage, job: Callable[[], Outcome]) -> Callable[[], Outcome]:
        outcome = job()
        return lambda: outcome
