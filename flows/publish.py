"""The last stage: results become a sealed run in a history, with its inputs and reports."""

import shutil
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from flows.analysis.inputs import Inputs
from flows.audit import layout
from flows.audit.diff import change_since
from flows.audit.history import History
from flows.audit.provenance import gather_provenance
from flows.audit.records import Change, Override, Source
from flows.report.write import write_reports
from flows.results import Results
from flows.study.overrides import manual_choices
from flows.study.store import STUDY_FILE, study_keys, write_study

SOURCES_FOLDER = "sources"


@dataclass(frozen=True)
class Run:
    """A sealed run. `change` compares it with the study's run before, if there was one."""

    folder: Path
    results: Results
    change: Change | None

    @property
    def report(self) -> Path:
        return self.folder / "report.html"


def resolved_keys(inputs: Inputs, history: History) -> dict[str, Any]:
    """The study as any run in this history stores it."""
    return study_keys(inputs.study, history.path / "run")


def source_records(inputs: Inputs) -> tuple[Source, ...]:
    return tuple(
        Source(f"{table.line}: {table.role}" if table.line else table.role, file.name, file.size, file.sha256)
        for table in inputs.records
        for file in table.reading.sources
    )


def publish(
    history: History,
    inputs: Inputs,
    results: Results,
    *,
    overrides: Mapping[str, str],
    kept_sources: Path | None,
    prefect_run_id: str | None,
) -> Run:
    """`overrides` are the settings that replaced the study file's own."""
    study, keys = inputs.study, resolved_keys(inputs, history)
    with history.draft(study.name) as draft:
        results.write(draft / layout.RESULTS)
        write_study(keys, draft / STUDY_FILE)
        inputs.store(draft)
        if kept_sources:
            shutil.copytree(kept_sources, draft / SOURCES_FOLDER)
        provenance = gather_provenance(
            draft.name,
            study_name=study.name,
            study=keys,
            seed=study.seed,
            sources=source_records(inputs),
            overrides=[Override(*each) for each in {**manual_choices(study), **overrides}.items()],
            warnings=results.warnings,
            prefect_run_id=prefect_run_id,
        )
        previous = history.latest_run(study.name)
        change = change_since(history.folder_of(previous), draft, provenance) if previous else None
        if change:
            layout.write_record(change, draft / layout.CHANGE)
        write_reports(draft, Results.read(draft / layout.RESULTS), provenance, change)
        return Run(history.folder_of(history.seal(draft, provenance)), results, change)
