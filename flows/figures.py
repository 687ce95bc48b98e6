"""Figures as they stand in a sentence."""


def money(amount: float | None, digits: int = 3) -> str:
    """An amount to `digits` significant digits, written out. None is a capital that does not exist."""
    if amount is None:
        return "unbounded"
    rounded = float(f"{amount:.{digits}g}")
    return f"{rounded:,.0f}" if 10 ** (digits - 1) <= abs(rounded) < 1e15 else f"{rounded:,.{digits}g}"


def percent(share: float, digits: int = 3) -> str:
    return f"{100 * share:.{digits}g}%"


def years(horizon: int | None) -> str:
    if horizon is None:
        return "ever"
    return "1 year" if horizon == 1 else f"{horizon} years"
