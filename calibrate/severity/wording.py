"""What a fit of claim sizes says in words: the reason for the choice, and every warning."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from calibrate.severity.choice import Choice
from calibrate.severity.families import PARAMETRIC, SPLICE
from calibrate.severity.likelihood import Fitted
from calibrate.severity.losses import Losses
from calibrate.severity.records import LawFit
from calibrate.severity.standing import POOR_BULK

REJECTED = 0.01
FEW_CLAIMS = 100
# Shares of the mean claim that come from beyond the largest one seen: to be said, and to be reviewed.
UNSEEN_SHARE, GRAVE_UNSEEN_SHARE = 0.15, 1 / 3
# With a density that is flat in ln(amount) down to the smallest claim, this ratio is 0.25.
ABRUPT_START = 0.35
CAP_THE_LINE = "Set max_loss to the largest loss that is possible."


def title(family: str) -> str:
    """A family's name as it stands in a sentence."""
    return "spliced" if family == SPLICE else PARAMETRIC[family].title


def edge_warning(fit: Fitted) -> str:
    values = ", ".join(f"{name} {value:.3g}" for name, value in fit.parameters.items())
    return (
        f"The {fit.family.title} fit runs to the edge of its parameter space ({values}): it stands for a "
        "limiting law, and its parameters have no standard errors."
    )


def tail_warnings(tail: Fitted) -> tuple[str, ...]:
    if tail.parameters["shape"] == 0:
        return (
            "The shape of the splice's tail is held at its lower bound of 0, an exponential tail: the claims "
            "would allow one that ends, but capital should not rest on that.",
        )
    return (edge_warning(tail),) if tail.at_edge else ()


def moment_warnings(family: str, tail_index: float) -> tuple[str, ...]:
    if tail_index > 2:
        return ()
    if tail_index > 1:
        moment, effect = "variance", "capital depends heavily on the few largest claims"
    else:
        moment, effect = "mean", "no premium covers its claims in the long run unless they are capped"
    return (f"The {title(family)} fit has an infinite {moment} (tail index {tail_index:.2f}): {effect}.",)


@dataclass(frozen=True, eq=False)
class Commentary:
    """The words on a `choice` among `fits`. `capped` says that no claim can be arbitrarily large."""

    losses: Losses
    fits: Sequence[LawFit]
    choice: Choice
    capped: bool

    @cached_property
    def selected(self) -> LawFit:
        return next(fit for fit in self.fits if fit.family == self.choice.selected)

    def reason(self) -> str:
        name = title(self.selected.family)
        if len(self.fits) == 1:
            return f"The {name} law is the only one asked for."
        if self.selected.family == SPLICE:
            return self._splice_reason() + self._least_aic()
        if not self.selected.credible:
            return f"No law is credible; the {name} law misses the largest claims by least."
        throughout = self.choice.standings[self.selected.family].fits_throughout
        field = "fit both the bulk and the largest claims" if throughout else "are credible for capital"
        if self.choice.passed_over is not None:
            field += ", and have a finite mean"
        if self.choice.tied_with is None:
            return f"The {name} law has the least AIC of those that {field}.{self._least_aic()}"
        return (
            f"Of the laws that {field}, the {self.choice.tied_with.family.title} has the least AIC. "
            f"The claims cannot tell it from the {name}, which is taken because its tail is heavier."
        )

    def review(self) -> tuple[str, ...]:
        """The warnings that call for a decision. Asking for a single family is one already."""
        found = [self._infinite_mean(), self._passed_over()]
        if len(self.fits) > 1:
            found += [self._misfit(), self._unseen_mean(GRAVE_UNSEEN_SHARE)]
        return tuple(filter(None, found))

    def warnings(self) -> tuple[str, ...]:
        found = (
            *self.review(),
            *self.selected.warnings,
            self._misfit(),
            self._rejected(),
            self._unseen_mean(UNSEEN_SHARE),
            self._few_claims(),
            self._undeclared_threshold(),
        )
        return tuple(dict.fromkeys(filter(None, found)))

    def _splice_reason(self) -> str:
        body, threshold = self.selected.body, self.selected.parameters["threshold"]
        below = f"the {title(body)} law" if body in PARAMETRIC else "the claims as they are"
        return (
            f"No single law fits both the bulk and the largest claims, so the model is {below} up to "
            f"{_money(threshold)} and a generalised Pareto tail beyond."
        )

    def _least_aic(self) -> str:
        leader = min(self.choice.standings.values(), key=lambda each: each.behind)
        if leader.fit.name == self.choice.selected or leader.fits_throughout:
            return ""
        objection = leader.objection or POOR_BULK
        return f" Of all the single laws the {leader.fit.family.title} has the least AIC, but it {objection}."

    def _infinite_mean(self) -> str | None:
        if self.capped or self.selected.recorded_mean is not None:
            return None
        return (
            f"The selected law of claim sizes has no finite mean, so no loading can price it. {CAP_THE_LINE}"
        )

    def _passed_over(self) -> str | None:
        better = self.choice.passed_over
        if better is None:
            return None
        return (
            f"The best account of the claims, a {better.family.title} tail of index "
            f"{better.law.tail_index:.2f}, has an infinite mean. The {title(self.selected.family)} law in "
            f"use is credible and has a finite one, but may understate the capital. {CAP_THE_LINE}"
        )

    def _misfit(self) -> str | None:
        fit = self.selected
        if not fit.credible:
            start = "No law fits these claims. " if len(self.fits) > 1 else ""
            return f"{start}The {title(fit.family)} law is not credible for capital: it {fit.verdict}."
        if fit.family == SPLICE and fit.ad_pvalue is not None and fit.ad_pvalue <= REJECTED:
            return (
                "No law fits these claims: even the splice's tail is rejected by the Anderson-Darling test "
                f"(p = {fit.ad_pvalue:.3f}). Look for heaps or unmarked limits among the large claims."
            )
        return None

    def _rejected(self) -> str | None:
        fit = self.selected
        if not fit.credible or fit.family == SPLICE or fit.ad_pvalue is None or fit.ad_pvalue > REJECTED:
            return None
        return (
            f"The Anderson-Darling test rejects the {title(fit.family)} law (p = {fit.ad_pvalue:.3f}), "
            "although it holds for the largest claims and is close enough to the rest for capital."
        )

    def _unseen_mean(self, notable_share: float) -> str | None:
        fit, largest, floor = self.selected, float(self.losses.value.max()), self.losses.lowest_floor
        if self.capped or fit.recorded_mean is None:
            return None
        share = float((fit.law.above(floor) if floor else fit.law).stop_loss(largest)) / fit.recorded_mean
        if share <= notable_share:
            return None
        return (
            f"Under the {title(fit.family)} law, {share:.0%} of the mean claim comes from amounts beyond the "
            f"largest seen ({_money(largest)}), as would that share of a premium set by a loading. "
            f"{CAP_THE_LINE}"
        )

    def _few_claims(self) -> str | None:
        if len(self.losses) >= FEW_CLAIMS:
            return None
        return f"There are only {len(self.losses)} claims, too few to tell a light tail from a heavy one."

    def _undeclared_threshold(self) -> str | None:
        if len(self.losses) < FEW_CLAIMS or self.losses.floor.any():
            return None
        least, tenth, median = np.quantile(self.losses.value, [0, 0.1, 0.5])
        if not 0 < math.log(tenth / least) < ABRUPT_START * math.log(median / tenth):
            return None
        return (
            f"The claims start abruptly at {_money(least)}. If smaller ones are not recorded, give that "
            "amount as the threshold."
        )


def _money(amount: float) -> str:
    return f"{amount:,.0f}" if amount >= 1000 else f"{amount:.4g}"
