"""Which encoding a text file is in, and its text."""

import codecs
import io
import re
from collections.abc import Iterator
from typing import IO

from flows.ingest.cells.words import is_known_word
from flows.ingest.errors import NoTable
from flows.ingest.sources.snapshot import chunks, first_bytes

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# In order of preference. Excel's "CSV (MS-DOS)" and "CSV (Macintosh)" write the last three.
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp850", "cp852", "mac-roman")
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "cp949", "cp950", "gb18030"]
_SAMPLE_BYTES = 2**16
_CONTROL_BYTES = re.compile(rb"[\x01-\x08\x0e-\x19]")
_MOST_CONTROL_BYTES = 0.01
_WESTERN = "ruincal-western"


def _as_western(error: UnicodeError) -> tuple[str, int]:
    """Files that were joined or edited hold stray Windows bytes among their UTF-8."""
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", "backslashreplace"), error.end


codecs.register_error(_WESTERN, _as_western)


def find_encoding(file: IO[bytes], source: str, given: str | None) -> str:
    """A byte-order mark is a fact, and so outranks `given`."""
    start = first_bytes(file, _SAMPLE_BYTES)
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    if wide := _wide_encoding(start):
        return wide
    if len(_CONTROL_BYTES.findall(start)) > _MOST_CONTROL_BYTES * len(start) + 1:
        raise NoTable(f"{source} is not a table that can be read. Save it as CSV, xlsx, ods or Parquet.")
    if given is not None:
        if codecs.lookup(given).name.startswith(("utf-16", "utf-32")):
            raise NoTable(f"{source} is not in {given}. Leave out --encoding, or name the right one.")
        return given
    sample = _first_bytes_not_utf8(file)
    return "utf-8" if sample is None else _code_page(sample)


def decoded(file: IO[bytes], encoding: str) -> Iterator[str]:
    """The text in pieces, with every kind of line ending as a plain newline."""
    size = file.seek(0, io.SEEK_END)
    file.seek(0)
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(_WESTERN), translate=True)
    for chunk in chunks(file):
        yield decoder.decode(chunk, final=file.tell() == size)


def _wide_encoding(start: bytes) -> str | None:
    """In UTF-16, every other byte of a digit or a Latin letter is zero."""
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 6 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _first_bytes_not_utf8(file: IO[bytes]) -> bytes | None:
    """The lines around the first fault, or None if the whole file is UTF-8 but for stray bytes."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    for chunk in chunks(file):
        try:
            decoder.decode(chunk)
        except UnicodeDecodeError as error:
            sample = chunk[max(0, error.start - _SAMPLE_BYTES) : error.start + _SAMPLE_BYTES]
            letters = re.findall(r"[^\0-\x7f]", sample.decode(errors="replace"))
            return sample if 2 * letters.count("\ufffd") > len(letters) else None
    return None


def _code_page(sample: bytes) -> str:
    """The code page in which most words and currency signs make sense.

    Letter statistics, on the few words of a listing, cannot tell the Latin code pages apart.
    """
    sample = b"\n".join(dict.fromkeys(line for line in sample.splitlines() if not line.isascii()))

    def sense(code_page: str) -> int:
        text = sample.decode(code_page, "replace")
        words = {word for word in re.findall(r"[^\W\d_]+", text) if not word.isascii()}
        signs = re.findall(r"(?<!\w)[€£]\s?\d|\d\s?[€£](?!\w)|\([€£]\)|\d\xa0\d{3}", text)
        return sum(map(is_known_word, words)) + bool(signs)

    best = max(_CODE_PAGES, key=sense)
    if sense(best) or not re.search(rb"[\x80-\xff]{4}", sample):
        return best
    from charset_normalizer import from_bytes

    match = from_bytes(sample, cp_isolation=_OTHER_SCRIPTS).best()
    return best if match is None else match.encoding
