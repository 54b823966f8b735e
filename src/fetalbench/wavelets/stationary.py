"""The stationary wavelet transform (SWT) and packet transform (SWPT), in plain NumPy.

The signal is mirrored at both ends, and each filter runs only where it lies wholly inside its
input. So any length works and nothing wraps around. Both transforms are trees of one step, `split`:
the SWT splits only the lowest band again, the SWPT every band. Bands go by rising frequency.

This module holds all bands at once. `shrink.py` is its fast twin for denoising.
A signal is one lead in any unit, a band is 1-D, and a pair of filters is (2, taps).
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pywt

from fetalbench.errors import InputError
from fetalbench.recording import Floats


@dataclass(frozen=True)
class Tree:
    """Which transform: "swt" or "swpt", how deep, and by which orthogonal wavelet."""

    transform: str
    depth: int
    wavelet: str = "haar"

    def __post_init__(self) -> None:
        if self.transform not in ("swt", "swpt"):
            raise InputError(f"Unknown transform {self.transform!r}. Use swt or swpt.")
        if self.depth < 1:
            raise InputError(f"The depth must be 1 or more, not {self.depth}.")
        filter_pair(self.wavelet)

    @property
    def leaves(self) -> list[tuple[int, int]]:
        """(level, place) of each band. It covers place to place + 1 times fs / 2**(level + 1)."""
        if self.transform == "swpt":
            return [(self.depth, place) for place in range(2**self.depth)]
        return [(self.depth, 0)] + [(level, 1) for level in range(self.depth, 0, -1)]

    def is_leaf(self, level: int, place: int) -> bool:
        return level == self.depth or (self.transform == "swt" and place > 0)

    def analysis(self, place: int) -> Floats:
        """The two filters that split the band at `place`: into its lower, then its upper half."""
        # A dilated filter's response is mirrored in every other band, hence the Gray code.
        return filter_pair(self.wavelet)[:: -1 if place % 2 else 1].copy()

    def synthesis(self, place: int) -> Floats:
        """The two filters that merge those halves again."""
        return inverse_pair(self.wavelet)[:: -1 if place % 2 else 1].copy()

    def reach(self, level: int) -> int:
        """How many samples a coefficient of this level spans, less one."""
        return (filter_pair(self.wavelet).shape[1] - 1) * (2**level - 1)

    @property
    def margin(self) -> int:
        """Samples mirrored at each end."""
        return self.reach(self.depth)

    def edges_hz(self, fs: float) -> list[tuple[float, float]]:
        """Each band's nominal lower and upper edge."""
        return [(p * fs / 2 ** (lv + 1), (p + 1) * fs / 2 ** (lv + 1)) for lv, p in self.leaves]


@lru_cache
def filter_pair(wavelet: str) -> Floats:
    """The low-pass and the high-pass as rows, in the order in which they meet the samples."""
    if wavelet not in pywt.wavelist(kind="discrete") or not pywt.Wavelet(wavelet).orthogonal:
        raise InputError(
            f"{wavelet!r} is not an orthogonal wavelet. "
            "Use haar, db1 to db38, sym2 to sym20, coif1 to coif17 or dmey."
        )
    bank = pywt.Wavelet(wavelet)
    return np.array([bank.rec_lo, bank.rec_hi])


@lru_cache
def inverse_pair(wavelet: str) -> Floats:
    """The filters that undo `filter_pair`: its own, reversed and halved.

    PyWavelets' symlets are orthogonal only to about 1e-11, and dmey to 1e-3. The least correction
    that makes the two branches add up to a pure delay is included.
    """
    forward = filter_pair(wavelet)
    taps = forward.shape[1]
    inverse = forward[:, ::-1].ravel() / 2
    both_branches = np.array(
        [np.convolve(branch, unit) for branch in forward for unit in np.eye(taps)]
    ).T
    fault = np.eye(2 * taps - 1)[taps - 1] - both_branches @ inverse
    if np.abs(fault).max() > 1e-15:
        inverse += np.linalg.lstsq(both_branches, fault, rcond=1e-11)[0]
    return inverse.reshape(2, taps)


def split(band: Floats, filters: Floats, stride: int) -> Floats:
    """One step down: the lower and the upper half of a band, as (2, coefficients)."""
    length = len(band) - (filters.shape[1] - 1) * stride
    shifted = [band[k * stride :][:length] for k in range(filters.shape[1])]
    return filters @ np.array(shifted)


def merge(lower: Floats, upper: Floats, filters: Floats, stride: int) -> Floats:
    """One step up: the inverse of `split`, wherever both halves are known in full."""
    length = len(lower) - (filters.shape[1] - 1) * stride
    band = np.zeros(length)
    for k, (to_lower, to_upper) in enumerate(filters.T):
        band += to_lower * lower[k * stride :][:length] + to_upper * upper[k * stride :][:length]
    return band


def decompose(x: Floats, tree: Tree) -> list[Floats]:
    """Every coefficient that touches the signal, band by band, before alignment.

    Coefficient i of a band spans samples i - reach to i, so a band has len(x) + reach of them.
    """

    def descend(band: Floats, level: int, place: int) -> list[Floats]:
        if tree.is_leaf(level, place):
            spare = tree.margin - tree.reach(level)
            return [band[spare : len(band) - spare]]
        lower, upper = split(band, tree.analysis(place), 2**level)
        return descend(lower, level + 1, 2 * place) + descend(upper, level + 1, 2 * place + 1)

    return descend(np.pad(np.asarray(x, dtype=float), tree.margin, mode="symmetric"), 0, 0)


def reconstruct(bands: list[Floats], tree: Tree) -> Floats:
    """The inverse of `decompose`."""
    band_at = dict(zip(tree.leaves, bands, strict=True))

    def ascend(level: int, place: int) -> Floats:
        if tree.is_leaf(level, place):
            return band_at[level, place]
        lower, upper = ascend(level + 1, 2 * place), ascend(level + 1, 2 * place + 1)
        return merge(lower, upper, tree.synthesis(place), 2**level)

    return ascend(0, 0)


@lru_cache
def delays(tree: Tree) -> tuple[int, ...]:
    """Each band's delay in samples: the centre of energy of its response to an impulse."""

    def descend(response: Floats, level: int, place: int) -> list[int]:
        if tree.is_leaf(level, place):
            centre = np.average(np.arange(len(response)), weights=response**2)
            # A symmetric filter's centre lies between two samples: always take the later one.
            return [int(centre + 0.5 + 1e-6)]
        room = tree.reach(level + 1) - tree.reach(level)
        lower, upper = split(np.pad(response, room), tree.analysis(place), 2**level)
        return descend(lower, level + 1, 2 * place) + descend(upper, level + 1, 2 * place + 1)

    return tuple(descend(np.ones(1), 0, 0))


def aligned_bands(x: Floats, tree: Tree) -> Floats:
    """(samples, bands): every band on the signal's own time axis, by rising frequency.

    For example `aligned_bands(x, Tree("swpt", 2))`; `tree.edges_hz(fs)` labels the columns.
    """
    bands = zip(decompose(x, tree), delays(tree), strict=True)
    return np.column_stack([band[delay : delay + len(x)] for band, delay in bands])
