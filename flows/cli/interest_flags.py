"""The flags that say what interest a surplus earns."""

import math
from typing import Annotated

import typer

from flows.cli.flags import rate_option
from ruin.errors import InputError
from ruin.interest import AR1, parse_ar1, real_rate

ForceFlag = Annotated[float | None, rate_option("--force", help="Constant real force of interest.")]
InterestFlag = Annotated[
    float | None, rate_option("--interest", help="Constant yearly rate; real unless --inflation is given.")
]
InflationFlag = Annotated[
    float | None, rate_option("--inflation", help="Yearly inflation, taken out of --interest.")
]
AR1Flag = Annotated[
    str | None,
    typer.Option("--ar1", metavar="SPEC", help="Yearly real rate: intercept=,phi=,sigma=,start="),
]

# A rate above 100% a year is far more often a percentage typed without its sign.
LARGEST_RATE = 1.0


def read_interest(
    force: float | None, interest: float | None, inflation: float | None, ar1: str | None
) -> float | AR1:
    """The constant yearly real rate, or the AR(1) model, that the flags give. With none it is 0."""
    if sum(flag is not None for flag in (force, interest, ar1)) > 1:
        raise InputError("Give only one of --force, --interest and --ar1.")
    if inflation is not None and interest is None:
        raise InputError(
            "--inflation goes with --interest (which may be 0): --force and --ar1 are real rates."
        )
    if ar1 is not None:
        return parse_ar1(ar1)
    if force is not None:
        _require_rate("--force", force)
        return math.expm1(force)
    _require_rate("--interest", interest or 0.0)
    if inflation is None:
        return interest or 0.0
    _require_rate("--inflation", inflation)
    return real_rate(interest or 0.0, inflation)


def _require_rate(flag: str, rate: float) -> None:
    if not -1 < rate <= LARGEST_RATE:
        hint = f" For {rate:g}%, write {rate / 100:g} or {rate:g}%." if abs(rate) < 100 else ""
        raise InputError(f"{flag} must be a fraction above -1 and at most 1, not {rate:g}.{hint}")
