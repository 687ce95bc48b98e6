"""The places where a study sets by hand what the data would otherwise decide."""

from flows.study.schema import Study
from flows.study.values import SeriesSource

_STUDY_CHOICES = {"valuation_date", "rates_intercept", "timing"}
_LINE_CHOICES = {
    "families",
    "counts",
    "claim_rate",
    "development",
    "start",
    "end",
    "years",
    "max_loss",
    "systemic_cv",
    "skip_bad_rows",
}


def manual_choices(study: Study) -> dict[str, str]:
    """Each such setting's name and value, as the manifest lists them."""
    choices = study.model_dump(mode="json", include=_STUDY_CHOICES, exclude_defaults=True)
    for key, series in (("rates", study.rates), ("inflation", study.inflation)):
        if isinstance(series, SeriesSource) and series.skip_bad_rows:
            choices[f"{key}.skip_bad_rows"] = True
    for line in study.lines:
        chosen = line.model_dump(mode="json", include=_LINE_CHOICES, exclude_defaults=True)
        choices |= {f"{line.name}: {key}": value for key, value in chosen.items()}
    return {key: _in_words(value) for key, value in choices.items()}


def _in_words(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(str, value))
    return str(value).lower() if isinstance(value, bool) else str(value)
