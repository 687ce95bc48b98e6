"""The keys of a study's `[[line]]`."""

import dataclasses
import datetime
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import (
    ConfigDict,
    Discriminator,
    Field,
    StrictBool,
    StrictFloat,
    Tag,
    field_validator,
    model_validator,
)

from calibrate.severity.families import FAMILY_NAMES
from calibrate.terms import DevelopmentPeriod, LineTerms, RateBasis
from flows.ingest.options import ClaimOptions, SpellOptions, Strict
from flows.study.values import Exposure, OneOrMore, Rate, RateOrSeries, SeriesSource, Source
from ruin.spec import choose


class LineSettings(Strict):
    """What every kind of line has. `LineTerms` explains the keys, and checks them."""

    model_config = ConfigDict(serialize_by_alias=True)

    name: str = Field(min_length=1)
    loading: Rate | None = None
    premium: StrictFloat | None = None
    attritional: StrictFloat | None = None
    families: OneOrMore[str] | None = Field(None, alias="family", min_length=1)
    max_loss: StrictFloat | None = None
    constant_prices: StrictBool = False
    price_date: datetime.date | None = None
    claims_inflation: RateOrSeries | None = None
    start: datetime.date | None = Field(None, alias="from")
    end: datetime.date | None = Field(None, alias="to")
    years: StrictFloat | None = None
    counts: str | None = None
    claim_rate: RateBasis | StrictFloat | None = None
    development: OneOrMore[StrictFloat] = ()
    development_period: DevelopmentPeriod = "year"
    exposure: Exposure | None = None
    next_exposure: StrictFloat | None = None
    systemic_cv: Rate = 0.0
    retention: StrictFloat | None = None
    quota: Rate = 0.0
    reinsurer_loading: Rate | None = None

    @field_validator("families")
    @classmethod
    def _known_families(cls, families: tuple[str, ...] | None) -> tuple[str, ...] | None:
        if families is None:
            return None
        return tuple(dict.fromkeys(choose(family, FAMILY_NAMES, "family") for family in families))

    @model_validator(mode="after")
    def _possible_terms(self) -> Self:
        _ = self.terms
        return self

    @property
    def terms(self) -> LineTerms:
        # A series of claims inflation is read as a table, and reaches the fit as the line's prices.
        names = {field.name for field in dataclasses.fields(LineTerms)}
        if isinstance(self.claims_inflation, SeriesSource):
            if self.constant_prices:
                raise ValueError("give either constant_prices or claims_inflation, and not both")
            names.remove("claims_inflation")
        return LineTerms(**{name: value for name, value in self if name in names})


class ClaimsLine(ClaimOptions, LineSettings):
    """A line whose data is a listing of claims."""

    claims: Source

    @model_validator(mode="after")
    def _premium_covers_small_claims(self) -> Self:
        if self.premium is not None and self.threshold and self.attritional is None:
            raise ValueError(
                "a premium also pays for the claims below the threshold, which the listing does not show. "
                "Give their yearly cost as attritional (0 is allowed), or give a loading instead"
            )
        return self

    @property
    def source(self) -> Any:
        return self.claims


class SicknessLine(SpellOptions, LineSettings):
    """A line that pays `benefit` a day once a spell of sickness has lasted `waiting` days."""

    spells: Source
    benefit: StrictFloat
    waiting: StrictFloat = 0.0
    longest_delay: StrictFloat | None = None

    @property
    def source(self) -> Any:
        return self.spells


def _kind(line: object) -> str:
    sickness = isinstance(line, SicknessLine) or (isinstance(line, Mapping) and "spells" in line)
    return SicknessLine.__name__ if sickness else ClaimsLine.__name__


StudyLine = Annotated[
    Annotated[ClaimsLine, Tag(ClaimsLine.__name__)] | Annotated[SicknessLine, Tag(SicknessLine.__name__)],
    Discriminator(_kind),
]
