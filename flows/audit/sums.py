"""SHA256SUMS, in the format of GNU sha256sum, and the hashes that go in it."""

import hashlib
import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from flows.audit.layout import FormatError

_LINE = re.compile(r"(\\?)([0-9a-f]{64}) [ *](.+)")
_ESCAPES = {"\\": "\\\\", "\n": "\\n", "\r": "\\r"}


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def file_sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def walk(folder: Path, prefix: str = "") -> Iterator[tuple[str, os.DirEntry[str]]]:
    """All that is below `folder` and is not itself a folder, by relative name. Links are not followed."""
    with os.scandir(folder) as scan:
        items = sorted(scan, key=lambda item: item.name)
    for item in items:
        if item.is_dir(follow_symlinks=False):
            yield from walk(Path(item), f"{prefix}{item.name}/")
        else:
            yield prefix + item.name, item


def hash_folder(folder: Path) -> dict[str, str]:
    return {name: file_sha256(Path(item)) for name, item in walk(folder)}


def format_sums(hashes: Mapping[str, str]) -> bytes:
    lines = []
    for name, digest in sorted(hashes.items()):
        escaped = name.translate(str.maketrans(_ESCAPES))
        marker = "\\" if escaped != name else ""
        lines.append(f"{marker}{digest}  {escaped}\n")
    return os.fsencode("".join(lines))


def parse_sums(content: bytes) -> dict[str, str]:
    unescaped = {escape: character for character, escape in _ESCAPES.items()}
    hashes = {}
    for number, line in enumerate(content.decode("utf-8", "surrogateescape").rstrip("\n").split("\n"), 1):
        if not (match := _LINE.fullmatch(line)):
            raise FormatError(f"line {number} is not a hash and a name")
        marker, digest, name = match.groups()
        hashes[re.sub(r"\\[\\nr]", lambda escape: unescaped[escape[0]], name) if marker else name] = digest
    return hashes
