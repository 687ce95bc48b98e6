"""Other ways to the probability of ruin under continuous checking, which share no code with the engine."""

import math
from typing import NamedTuple

import numpy as np
from scipy import fft

from ruin import Law
from ruin.arrays import Array

# Mass that wraps round the transform is damped by the exponential of this.
TILT = 24.0
# A simulated interval of this many standard errors holds 99.9% of the time.
STANDARD_ERRORS = 3.29


class Reference(NamedTuple):
    value: float
    error: float


class Paths(NamedTuple):
    """The time of each path's ruin (infinite if it has none), and its deficit then."""

    times: Array
    deficits: Array

    def ruin_by(self, horizon: float) -> Reference:
        share, paths = float(np.mean(self.times <= horizon)), len(self.times)
        return Reference(share, STANDARD_ERRORS * math.sqrt((share * (1 - share) + 3 / paths) / paths))


def pollaczek_khinchine(law: Law, loading: float, capital: float, points: int = 2**15) -> Reference:
    """Ultimate ruin without interest, between the bounds from rounding ladder heights down and up."""
    size = 4 * points
    masses = -np.diff(law.stop_loss(capital / points * np.arange(points + 2, dtype=np.float64))) / law.mean
    tilt = np.exp(-TILT / size * np.arange(points + 1))
    bounds = []
    for ladder in (masses, np.concatenate([[0.0], masses[:-1]])):
        total = fft.irfft(loading / (1 + loading - fft.rfft(ladder * tilt, size)), size)
        bounds.append(1 - float(np.sum(total[: points + 1] / tilt)))
    return Reference((bounds[0] + bounds[1]) / 2, abs(bounds[1] - bounds[0]) / 2 + 1e-10)


def simulate(
    law: Law,
    claim_rate: float,
    premium: float,
    capital: float,
    horizon: float,
    *,
    force: float = 0.0,
    tax: float = 0.0,
    paths: int = 100_000,
    seed: int = 0,
) -> Paths:
    """Follow every claim, with the exact motion between claims."""
    rng = np.random.default_rng(seed)
    times, deficits = np.full(paths, np.inf), np.zeros(paths)
    alive, now = np.arange(paths), np.zeros(paths)
    surplus, peak = np.full(paths, float(capital)), np.full(paths, float(capital))

    def grown(start: Array, years: Array) -> Array:
        return start + (premium + force * start) * (np.expm1(force * years) / force if force else years)

    while len(alive):
        wait = np.minimum(rng.exponential(1 / claim_rate, len(alive)), horizon - now)
        untaxed = grown(surplus, wait)
        # Tax starts when the peak is regained, and from then on slows the clock of growth.
        taxed = untaxed > peak
        gap = (peak - surplus)[taxed] / (premium + force * surplus[taxed])
        regained = np.log1p(force * gap) / force if force else gap
        untaxed[taxed] = grown(peak[taxed], (1 - tax) * (wait[taxed] - regained))
        peak = np.maximum(peak, untaxed)
        running = wait < horizon - now
        surplus, now = untaxed - running * law.sample(len(alive), rng), now + wait
        ruined = surplus < 0
        times[alive[ruined]] = np.minimum(now[ruined], horizon)
        deficits[alive[ruined]] = np.where(untaxed[ruined] < 0, 0.0, -surplus[ruined])
        going = running & ~ruined
        alive, now, surplus, peak = alive[going], now[going], surplus[going], peak[going]
    return Paths(times, deficits)
