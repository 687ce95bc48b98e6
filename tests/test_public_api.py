"""Whatever a release offered is still there: names, arguments in their places, and flags.

After adding to the API, record the additions with `python tests/test_public_api.py`.
"""

import importlib
import inspect
from pathlib import Path

import typer

from flows.cli.main import build_app

RELEASED = Path(__file__).with_name("public_api.txt")
PACKAGES = ("ruin", "ruin.approximations", "ruin.health", "ruin.published", "calibrate", "flows")


def arguments(owner, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        position = f" at {place}" if parameter.kind is parameter.POSITIONAL_OR_KEYWORD else ""
        yield f"{owner}({parameter.name}{position})"


def python_names():
    for package in PACKAGES:
        module = importlib.import_module(package)
        for name in module.__all__:
            yield f"{package}.{name}"
            value = getattr(module, name)
            if callable(value) and not (inspect.isclass(value) and issubclass(value, Exception)):
                yield from arguments(f"{package}.{name}", value)


def flags(command, words="ruincal"):
    yield from (f"{words} {flag}" for each in command.params for flag in each.opts if flag.startswith("--"))
    for name, child in getattr(command, "commands", {}).items():
        yield from flags(child, f"{words} {name}")


def offered():
    return {*python_names(), *flags(typer.main.get_command(build_app()))}


def released():
    return set(RELEASED.read_text(encoding="utf-8").splitlines())


def test_nothing_released_is_gone():
    assert released() - offered() == set()


def test_nothing_is_public_by_accident():
    assert offered() - released() == set()


if __name__ == "__main__":
    RELEASED.write_text("".join(f"{line}\n" for line in sorted(offered() | released())), encoding="utf-8")
