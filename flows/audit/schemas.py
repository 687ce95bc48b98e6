"""JSON Schemas of the stored formats. `python -m flows.audit.schemas FOLDER` writes them."""

import json
import sys
from pathlib import Path

from pydantic import TypeAdapter

from flows.audit.records import Change, Entry, Manifest
from flows.results import Results

_DIALECT = "https://json-schema.org/draft/2020-12/schema"
_FORMATS: dict[str, type] = {
    "results": Results,
    "manifest": Manifest,
    "ledger-entry": Entry,
    "change": Change,
}


def schema_files() -> dict[str, str]:
    """Each schema's text, by file name."""
    files = {}
    for name, record in _FORMATS.items():
        schema = {"$schema": _DIALECT, **TypeAdapter(record).json_schema(mode="serialization")}
        files[f"{name}.schema.json"] = json.dumps(schema, indent=1) + "\n"
    return files


if __name__ == "__main__":
    for file_name, text in schema_files().items():
        Path(sys.argv[1], file_name).write_bytes(text.encode("ascii"))
