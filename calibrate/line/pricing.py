"""The premium, c = (1 + loading) λ E[X] or as given, and the price of reinsurance."""

import math

from calibrate.counts.model import Frequency
from calibrate.records import Cover, Pricing, Treaty
from calibrate.terms import LineTerms
from calibrate.wording import amount
from ruin.errors import InputError
from ruin.laws import Law
from ruin.portfolio import Line

_LOWEST_LOSS_RATIO = 0.35
# Outside these, the premium is more likely in the wrong unit than badly set.
_BELIEVABLE_LOSS_RATIOS = (0.1, 2.0)


def require_priceable(terms: LineTerms, covers: tuple[Cover, ...]) -> None:
    threshold = max(cover.threshold for cover in covers)
    if threshold and terms.premium is not None and terms.attritional is None:
        raise InputError(
            f"The premium also pays for the claims below the threshold ({threshold:g}), which are not on "
            "record. Give their yearly cost as attritional (0 is allowed), or give a loading instead."
        )
    least = min(max(cover.threshold - cover.deductible, 0.0) for cover in covers)
    if terms.max_loss is not None and terms.max_loss <= least:
        raise InputError(f"max_loss ({terms.max_loss:g}) must be above the threshold ({least:g}).")


def priced_line(paid: Law, frequency: Frequency, terms: LineTerms) -> Line:
    if math.isinf(paid.mean) and (terms.premium is None or terms.has_treaty):
        what = "a loading gives no premium" if terms.premium is None else "the treaty has no price"
        remedy = "" if terms.has_treaty else ", give the premium in money"
        raise InputError(
            f"The fitted claim law has an infinite mean, so {what}. Set max_loss to the largest claim that "
            f"can happen{remedy}, or choose another family."
        )
    if terms.premium is None:
        premium = (1 + (terms.loading or 0.0)) * frequency.rate * paid.mean
    else:
        premium = terms.premium - (terms.attritional or 0.0)
    line = Line(
        severity=paid,
        claim_rate=frequency.rate,
        premium=float(premium),
        counts=frequency.law,
        systemic_cv=float(terms.systemic_cv),
        retention=terms.retention,
        quota=terms.quota,
        reinsurer_loading=terms.reinsurer_loading,
    )
    if line.net_premium <= 0:
        raise InputError(
            f"The reinsurance costs {amount(premium - line.net_premium)} a year, more than the whole premium "
            f"of {amount(premium)}. Check the retention, the quota and reinsurer_loading."
        )
    return line


def pricing_of(line: Line, terms: LineTerms) -> Pricing:
    attritional = 0.0 if terms.premium is None else float(terms.attritional or 0.0)
    mean = float(line.severity.mean) if math.isfinite(line.severity.mean) else None
    expected = mean and line.claim_rate * mean
    return Pricing(
        basis="loading" if terms.premium is None else "premium",
        written=line.premium + attritional,
        attritional=attritional,
        net=float(line.net_premium),
        mean_claim=mean,
        expected_claims=expected,
        loading=terms.loading if terms.premium is None else expected and line.premium / expected - 1,
        loss_ratio=expected and (expected + attritional) / (line.premium + attritional),
    )


def treaty_of(line: Line) -> Treaty | None:
    if line.reinsurer_loading is None:
        return None
    premium = float(line.premium - line.net_premium)
    return Treaty(
        line.retention, line.quota, line.reinsurer_loading, premium / (1 + line.reinsurer_loading), premium
    )


def is_unbelievable(pricing: Pricing) -> bool:
    lowest, highest = _BELIEVABLE_LOSS_RATIOS
    return pricing.loss_ratio is not None and not lowest <= pricing.loss_ratio <= highest


def loss_ratio_warnings(pricing: Pricing) -> tuple[str, ...]:
    ratio = pricing.loss_ratio
    if ratio is None:
        return ("The fitted law has an infinite mean, so the implied loss ratio is infinite. Set max_loss.",)
    if _LOWEST_LOSS_RATIO <= ratio < 1:
        return ()
    finding = "which is implausibly low" if ratio < 1 else "so the premium leaves no margin over the claims"
    advice = (
        "Check that the premium is for one year, after expenses, and in the unit of the claims."
        if pricing.basis == "premium"
        else "Check the loading: 20% is written 0.2."
    )
    return (f"The implied loss ratio is {ratio:.0%}, {finding}. {advice}",)


def terms_warnings(line: Line, terms: LineTerms, largest_claim: float) -> list[str]:
    warnings = []
    if terms.attritional and terms.premium is None:
        warnings.append("attritional has no effect with a loading, which is on the recorded claims alone.")
    if terms.max_loss is not None and terms.max_loss < largest_claim:
        warnings.append(
            f"max_loss ({amount(terms.max_loss)}) is below the largest claim seen ({amount(largest_claim)})."
        )
    retained = line.claim_rate * line.retained.mean
    if terms.has_treaty and line.net_premium <= retained:
        warnings.append(
            f"After paying for reinsurance, the premium ({amount(line.net_premium)}) does not cover the "
            f"expected retained claims ({amount(retained)})."
        )
    return warnings
