"""One step of the surplus: an income Y, then a claim X."""

from dataclasses import dataclass

from ruin.laws import Law


@dataclass(frozen=True)
class Step:
    """The claim follows `claim` with probability `claim_chance`, and is otherwise nil."""

    income: Law
    claim: Law
    claim_chance: float = 1.0

    @property
    def expected_gain(self) -> float:
        return self.income.mean - self.claim_chance * self.claim.mean
