"""The law of a compound sum within one window, by an exponentially tilted FFT.

A claim's transform is φ(s) = 1 - s ∫ exp(-sx) S̄(x) dx. On a lattice of step h, replacing S̄ by its mean
over each cell keeps the mean claim but adds variance, which a large book multiplies by its number of
claims. So claims below one step enter by their first three moments, and the next cells also by the
slope of S̄. A step may then be thousands of claims wide. The result is no longer a lattice law, and a
short flat filter takes out the ringing that this would cause. The tilt damps what wraps round.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.fft import irfft, rfft

from ruin.arrays import Array
from ruin.laws import Law

Spectrum = NDArray[np.complex128]

# What wraps round a whole window is damped by exp(-TILT); rounding error grows by exp(TILT / 2).
TILT = 13.0
# Cells left free on both sides of the part in use, for the filter to spread into.
MARGIN = 32
FILTER_ORDER = 6
SLOPED_SHARE = 32


@dataclass(frozen=True, eq=False)
class Frequencies:
    """What depends on the FFT's length alone. With w = sh and z = exp(-w), `rise` is 1 - z."""

    w: Spectrum
    rise: Spectrum
    slope_term: Spectrum
    filter: Spectrum
    damping: Array


@cache
def _frequencies(points: int) -> Frequencies:
    w = (TILT + 2j * np.pi * np.arange(points // 2 + 1)) / points
    half = w / 2
    root = np.exp(-half)
    # 12 w ∫₀¹ (1/2 - t) exp(-wt) dt, by its series where the closed form cancels.
    series = w**2 * (1 + half**2 / 10 + half**4 / 280)
    slope_term = root * np.where(np.abs(w) < 0.05, series, 12 * (np.cosh(half) - np.sinh(half) / half))
    # The sixth makes a running sum of the lattice's masses a fourth-order distribution function.
    flat = np.cosh(half) ** (2 * FILTER_ORDER) * (1 - (FILTER_ORDER + 1 / 6) * np.sinh(half) ** 2)
    damping = np.exp(-TILT * np.arange(points) / points)
    return Frequencies(w, 2 * root * np.sinh(half), slope_term, flat, damping)


@dataclass(frozen=True)
class Window:
    """The amounts from `start` to `start + width`, on the first half of an FFT of length `points`."""

    start: float
    width: float
    points: int

    @property
    def step(self) -> float:
        return self.width / (self.points // 2)

    @property
    def knots(self) -> Array:
        return self.start + self.step * (np.arange(self.points // 2) + 0.5)

    def transform(self, law: Law) -> Spectrum:
        """φ - 1. Claims are capped just beyond the window's width, which changes nothing inside it."""
        step, at = self.step, _frequencies(self.points)
        cells, sloped = self.points // 2 + 2 * MARGIN, self.points // SLOPED_SHARE
        edges = step * np.arange(cells + 1)
        squares = law.limited_moment(edges[: sloped + 1], 2) / step**2
        terms = np.zeros((2, self.points))
        # Layers are differences of the limited mean, or of the stop-loss once that is the smaller.
        limited = law.limited_moment(edges[: sloped + 1]) / step
        near = limited[-1] * step < law.mean / 2
        running = law.limited_moment(edges[sloped:]) if near else -law.stop_loss(edges[sloped:])
        terms[0, :sloped] = np.diff(limited)
        terms[0, sloped:cells] = np.diff(running) / step
        terms[1, 1:sloped] = (np.diff(squares) / 2 - (np.arange(sloped) + 0.5) * terms[0, :sloped])[1:]
        terms[0, 0] = passing = law.survival(step)
        means, slopes = rfft(terms * at.damping)

        first, second = limited[1] - passing, squares[1] - passing
        third = law.limited_moment(step, 3) / step**3 - passing
        small = at.w * (at.w * (second / 2 - at.w * third / 6) - first)
        change: Spectrum = small - at.rise * means + at.slope_term * slopes
        return change

    def shifted(self, logarithm: Spectrum) -> Spectrum:
        """The transform of S seen from the lattice's first point, given the logarithm of that of S."""
        moved = logarithm + _frequencies(self.points).w * (self.start / self.step - MARGIN)
        # No transform exceeds its first value, though its approximation might at high frequencies.
        np.minimum(moved.real, moved.real[0], out=moved.real)
        return np.exp(moved)

    def distribution(self, spectrum: Spectrum) -> Array:
        """The distribution function at the knots."""
        at, used = _frequencies(self.points), self.points // 2 + MARGIN
        masses: Array = irfft(spectrum * at.filter)[:used] / at.damping[:used]
        return np.cumsum(masses)[MARGIN:]
