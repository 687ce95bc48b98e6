"""A law that is another law under other parameters."""

from abc import abstractmethod
from functools import cached_property

import numpy as np

from ruin.arrays import Array
from ruin.laws.base import Atoms, Law


class Alias(Law):
    """Keeps its own name and parameters, and leaves the work to `equivalent`."""

    @cached_property
    @abstractmethod
    def equivalent(self) -> Law: ...

    @property
    def mgf_limit(self) -> float:
        return self.equivalent.mgf_limit

    @property
    def tail_index(self) -> float:
        return self.equivalent.tail_index

    @property
    def maximum(self) -> float:
        return self.equivalent.maximum

    @property
    def atoms(self) -> Atoms:
        return self.equivalent.atoms

    @property
    def kinks(self) -> Array:
        return self.equivalent.kinks

    def sample(self, size: int | tuple[int, ...], rng: np.random.Generator) -> Array:
        return self.equivalent.sample(size, rng)

    def _survival(self, x: Array) -> Array:
        return self.equivalent._survival(x)

    def _log_survival(self, x: Array) -> Array:
        return self.equivalent._log_survival(x)

    def _log_density(self, x: Array) -> Array:
        return self.equivalent._log_density(x)

    def _inverse_log_survival(self, log_q: Array) -> Array:
        return self.equivalent._inverse_log_survival(log_q)

    def _stop_loss(self, x: Array) -> Array:
        return self.equivalent._stop_loss(x)

    def _limited_moment(self, x: Array, order: float) -> Array:
        return self.equivalent._limited_moment(x, order)

    def _moment(self, order: float) -> float:
        return self.equivalent._moment(order)

    def _mgf(self, t: float) -> float:
        return self.equivalent._mgf(t)

    def _above(self, threshold: float) -> Law:
        return self.equivalent._above(threshold)

    def _excess_over(self, deductible: float) -> Law:
        return self.equivalent._excess_over(deductible)

    def _at_most(self, ceiling: float) -> Law:
        return self.equivalent._at_most(ceiling)
