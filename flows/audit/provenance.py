"""Gathers who is running, when, and with which code."""

import datetime
import getpass
import importlib.metadata
import os
import platform
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from pydantic_core import to_jsonable_python

from flows import __version__
from flows.audit.layout import canonical
from flows.audit.records import Override, Provenance, Source
from flows.audit.sums import sha256

USER_VARIABLE = "RUINCAL_USER"
_PACKAGES = ("ruin", "calibrate", "flows")
# Those that can move a number, and then those that read, draw and orchestrate.
NUMERICAL_LIBRARIES = ("numpy", "scipy", "pandas", "statsmodels")
_OTHER_LIBRARIES = (
    *("pyarrow", "python-calamine", "charset-normalizer", "sqlalchemy", "pydantic"),
    *("matplotlib", "jinja2", "typst", "xlsxwriter", "cryptography", "prefect", "prefect-dask"),
)


def current_user() -> str:
    """RUINCAL_USER, or else account@machine."""
    if named := os.environ.get(USER_VARIABLE):
        return named
    try:
        account = getpass.getuser()
    except (KeyError, OSError):  # A container may run under a number that has no name.
        account = "unknown"
    return f"{account}@{platform.node()}"


def current_time() -> str:
    return datetime.datetime.now(datetime.UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


@cache
def code_sha256() -> str:
    """One hash of the product's Python files, the same wherever they are installed."""
    root = Path(__file__).parents[2]
    files = (file for package in _PACKAGES for file in (root / package).rglob("*.py"))
    hashes = {
        file.relative_to(root).as_posix(): sha256(file.read_bytes().replace(b"\r\n", b"\n"))
        for file in files
        if "example_data" not in file.relative_to(root).parts
    }
    return sha256(canonical(hashes))


def library_versions(names: Iterable[str] = NUMERICAL_LIBRARIES) -> dict[str, str]:
    versions = {}
    for name in names:
        with suppress(importlib.metadata.PackageNotFoundError):
            versions[name] = importlib.metadata.version(name)
    return versions


def fingerprint(study: Mapping[str, Any], sources: Iterable[Source]) -> str:
    """A hash of all that decides a run's results. When and how often it runs decides nothing."""
    settings = {key: value for key, value in study.items() if key != "schedule"}
    hashes = [(source.role, source.sha256) for source in sources]
    return sha256(canonical(to_jsonable_python([settings, hashes, code_sha256(), library_versions()])))


def gather_provenance(
    run: str,
    *,
    study_name: str,
    study: Mapping[str, Any],
    seed: int,
    sources: Iterable[Source],
    overrides: Iterable[Override] = (),
    warnings: Iterable[str] = (),
    prefect_run_id: str | None = None,
) -> Provenance:
    """The provenance of the run called `run`, made here and now from the resolved `study`."""
    sources = tuple(sources)
    return Provenance(
        run=run,
        time=current_time(),
        user=current_user(),
        study_name=study_name,
        study=to_jsonable_python(study),
        seed=seed,
        sources=sources,
        overrides=tuple(overrides),
        warnings=tuple(warnings),
        version=__version__,
        code_sha256=code_sha256(),
        python=platform.python_version(),
        platform=f"{platform.system()} {platform.machine()}",
        libraries=library_versions(NUMERICAL_LIBRARIES + _OTHER_LIBRARIES),
        prefect_run_id=prefect_run_id,
        fingerprint=fingerprint(study, sources),
    )
