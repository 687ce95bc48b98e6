"""Finds the run that a path means: its folder, an exported archive, or the folder unpacked from one."""

import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from flows.audit.layout import EXPORTED_LEDGER, LEDGER, MANIFEST, RESULTS, SUMS
from flows.audit.ledger import read_ledger
from ruin.errors import InputError


def looks_like_run(folder: Path) -> bool:
    """True of a damaged run too."""
    return any((folder / name).exists() for name in (MANIFEST, SUMS, RESULTS))


def run_folders(history: Path) -> list[Path]:
    return sorted(item for item in history.iterdir() if item.is_dir() and looks_like_run(item))


def ledger_name(folder: Path) -> str:
    return (
        EXPORTED_LEDGER if (folder / EXPORTED_LEDGER).exists() and not (folder / LEDGER).exists() else LEDGER
    )


def ledger_text(folder: Path) -> bytes:
    """The ledger of a history or of an export, empty if there is none."""
    name = ledger_name(folder)
    return read_ledger(folder) if name == LEDGER else (folder / name).read_bytes()


@contextmanager
def opened(location: str | Path) -> Iterator[Path]:
    """The folder of the run or history that `path` means. An archive is unpacked for the while."""
    path = Path(location)
    if path.is_dir():
        yield _inside_export(path.resolve())
    elif zipfile.is_zipfile(path):
        with tempfile.TemporaryDirectory(prefix="ruincal-") as scratch:
            yield _inside_export(_unpack(path, Path(scratch)))
    else:
        reason = "is neither a folder nor an exported archive" if path.exists() else "does not exist"
        raise InputError(f"{path} {reason}. `ruincal history` lists the runs.")


@contextmanager
def opened_run(path: str | Path) -> Iterator[Path]:
    """As `opened`, for one run. A history is refused, with the name of its last run."""
    with opened(path) as folder:
        if not looks_like_run(folder):
            runs = run_folders(folder)
            example = f", such as {Path(path, runs[-1].name)}" if runs else ""
            raise InputError(
                f"{path} is not a run: it has no {MANIFEST}. Give the folder of one run{example}."
            )
        yield folder


def _unpack(archive: Path, scratch: Path) -> Path:
    try:
        with zipfile.ZipFile(archive) as contents:
            contents.extractall(scratch)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
        raise InputError(f"{archive} cannot be unpacked ({error}). Ask for it again.") from None
    items = list(scratch.iterdir())
    return items[0] if len(items) == 1 and items[0].is_dir() else scratch


def _inside_export(folder: Path) -> Path:
    runs = run_folders(folder) if ledger_name(folder) == EXPORTED_LEDGER else []
    return runs[0] if len(runs) == 1 else folder
