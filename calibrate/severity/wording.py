"""What a fit of claim sizes says in words: the reason for the choice, and every warning."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from calibrate.severity.choice import Choice
from calibrate.severity.families import SPLICE
from calibrate.severity.losses import Losses
from calibrate.severity.records import LawFit

REJECTED = 0.01
FEW_CLAIMS = 100
# The share of the mean that may come from beyond the largest claim before that is said.
UNSEEN_SHARE = 0.2
# With a density that is flat in ln(amount) down to the smallest claim, this ratio is 0.25.
ABRUPT_START = 0.35


def edge_warning(name: str, parameters: Mapping[str, float]) -> str:
    values = ", ".join(f"{key} {value:.3g}" for key, value in parameters.items())
    return (
        f"The {name} fit runs to the edge of its parameter space ({values}): it stands for a limiting "
        "law, and its parameters have no standard errors."
    )


def moment_warnings(family: str, tail_index: float) -> tuple[str, ...]:
    if tail_index > 2:
        return ()
    if tail_index > 1:
        effect = "variance", "capital depends heavily on the few largest claims"
    else:
        effect = "mean", "no premium covers its claims in the long run unless they are capped"
    return (f"The {family} fit has an infinite {effect[0]} (tail index {tail_index:.2f}): {effect[1]}.",)


@dataclass(frozen=True, eq=False)
class Commentary:
    """The words on a `choice` among `fits`. `capped` says that no claim can be arbitrarily large."""

    losses: Losses
    fits: Sequence[LawFit]
    choice: Choice
    capped: bool

    @property
    def selected(self) -> LawFit:
        return next(fit for fit in self.fits if fit.family == self.choice.selected)

    def reason(self) -> str:
        fit = self.selected
        if len(self.fits) == 1:
            return f"The {fit.family} law is the only one asked for."
        if self.choice.passed_over is not None:
            return f"The {fit.family} law is the best credible one with a finite mean."
        if fit.family == SPLICE:
            body = "the claims as they are" if fit.loglik is None else f"a {fit.body} body"
            return (
                f"No single law fits both the bulk and the largest claims, so the model is {body} up to "
                f"{_money(fit.parameters['threshold'])} and a generalised Pareto tail beyond.{self._least_aic()}"
            )
        if not fit.credible:
            return f"No law is credible; the {fit.family} law misses the largest claims by least."
        if self.choice.standings[fit.family].fits_throughout:
            fitting = "fit both the bulk and the largest claims"
        else:
            fitting = "are credible for capital"
        return f"The {fit.family} law has the least AIC of those that {fitting}.{self._least_aic()}"

    def review(self) -> tuple[str, ...]:
        """The warnings that call for a decision."""
        found = (self._infinite_mean(), self._passed_over(), self._misfit() if len(self.fits) > 1 else None)
        return tuple(filter(None, found))

    def warnings(self) -> tuple[str, ...]:
        found = (
            *self.review(),
            *self.selected.warnings,
            self._misfit(),
            self._rejected(),
            self._unseen_mean(),
            self._few_claims(),
            self._undeclared_threshold(),
        )
        return tuple(dict.fromkeys(filter(None, found)))

    def _least_aic(self) -> str:
        leader = min(self.choice.standings.values(), key=lambda each: each.behind)
        if leader.fit.name == self.choice.selected or leader.fits_throughout:
            return ""
        objection = leader.objection or "does not fit the bulk of the claims"
        return f" Of the single laws, the {leader.fit.name} has the least AIC, but {objection}."

    def _infinite_mean(self) -> str | None:
        if self.capped or self.selected.tail_index is None or self.selected.tail_index > 1:
            return None
        return (
            "The selected law of claim sizes has no finite mean, so no loading can price it. "
            "Set max_loss to the largest loss that is possible, or give the premium in money."
        )

    def _passed_over(self) -> str | None:
        better = self.choice.passed_over
        if better is None:
            return None
        return (
            f"The best account of the claims, a {better.name} tail of index {better.law.tail_index:.2f}, has an "
            f"infinite mean. The {self.selected.family} law is used because it is credible and has a finite "
            "one, but it may understate the capital. Set max_loss to the largest loss that is possible."
        )

    def _misfit(self) -> str | None:
        fit = self.selected
        if not fit.credible:
            start = "No law fits these claims. " if len(self.fits) > 1 else ""
            return f"{start}The {fit.family} law is not credible for capital: it {fit.verdict}."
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
            f"The Anderson-Darling test rejects the {fit.family} law (p = {fit.ad_pvalue:.3f}), although it "
            "holds for the largest claims and is close to the rest. Rounded amounts alone can do this."
        )

    def _unseen_mean(self) -> str | None:
        fit, largest, floor = self.selected, float(self.losses.value.max()), float(self.losses.floor.min())
        if self.capped or fit.recorded_mean is None:
            return None
        share = float((fit.law.above(floor) if floor else fit.law).stop_loss(largest)) / fit.recorded_mean
        if share <= UNSEEN_SHARE:
            return None
        return (
            f"{share:.0%} of the mean claim under the {fit.family} law comes from amounts beyond the largest "
            f"seen ({_money(largest)}), and so would that share of a premium set by a loading. "
            "Set max_loss to the largest loss that is possible."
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
