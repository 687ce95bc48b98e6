"""The `name:key=value,key=value` notation that describes laws, counts and rates on a command line."""

import difflib
import math
from collections.abc import Collection, Iterable

from ruin.errors import InputError


def split_outside_brackets(text: str, separator: str) -> list[str]:
    parts, depth, start = [], 0, 0
    for position, character in enumerate(text):
        depth += (character == "(") - (character == ")")
        if depth < 0:
            break
        if character == separator and depth == 0:
            parts.append(text[start:position].strip())
            start = position + 1
    if depth:
        raise InputError(f"The brackets in {text!r} do not match.")
    return [*parts, text[start:].strip()]


def choose(word: str, known: Collection[str], what: str) -> str:
    """`word` if it is known, whatever its case and hyphens. Otherwise refuse, naming the nearest."""
    spellings = {_plain(name): name for name in known}
    if _plain(word) in spellings:
        return spellings[_plain(word)]
    nearest = difflib.get_close_matches(_plain(word), spellings, n=1)
    hint = f" Did you mean {spellings[nearest[0]]}?" if nearest else ""
    raise InputError(f"Unknown {what} {word.strip()!r}.{hint} The choices are {', '.join(known)}.")


def read_settings(
    text: str, owner: str, required: Iterable[str], optional: Iterable[str] = ()
) -> dict[str, str]:
    """The `key=value` pairs of `text`. Each required key must be there, and no key twice."""
    required = list(required)
    known = list(dict.fromkeys([*required, *optional]))
    settings: dict[str, str] = {}
    for pair in filter(None, split_outside_brackets(text, ",")):
        key, equals, value = pair.partition("=")
        if not equals:
            raise InputError(
                f"{pair!r} in the {owner} is not of the form name=value. "
                "Commas separate parameters, so write numbers with a decimal point and no grouping."
            )
        key = choose(key, known, f"{owner} parameter")
        if key in settings:
            raise InputError(f"The {owner} gives {key} twice.")
        settings[key] = value.strip()
    missing = [key for key in required if key not in settings]
    if missing:
        form = ",".join(f"{key}=..." for key in required)
        raise InputError(f"The {owner} lacks {' and '.join(missing)}. It needs {form}")
    return settings


def read_number(text: str, name: str) -> float:
    """A finite number, which may be written as a percentage."""
    try:
        number = float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"{name} must be a finite number, not {text!r}.")
    return number


def _plain(word: str) -> str:
    return word.strip().lower().replace("-", "").replace("_", "")
