"""What the ECG-shaped wavelet is compared with: standard wavelets, and a lossless coder."""

import io
import warnings
from functools import lru_cache

import numpy as np
import pywt
import soundfile

from fetalbench.codec.blocks import quantise
from fetalbench.codec.entropy import pack_integers
from fetalbench.recording import Floats, Ints

MODE = "periodization"  # the only one that adds no coefficients
STEP_BYTES = 2  # what it takes to state a lead's quantiser step
STEP_OCTAVES = 32  # the search for a step reaches this far below the largest coefficient
STEP_HALVINGS = 10  # of that range, which leaves the step known to 2 %
FLAC_BITS = 24
GRID_TOLERANCE = 0.1  # of a step; text files round their samples
ON_GRID_SHARE = 0.9  # of the changes from sample to sample


class StandardCoder:
    """One lead's discrete wavelet transform, to be cut to a budget of coefficients or of bytes."""

    def __init__(self, x: Floats, wavelet: str, depth: int, mode: str = MODE) -> None:
        with warnings.catch_warnings():
            # On a short signal every coefficient meets the ends, which is no fault here.
            warnings.filterwarnings("ignore", "Level value", UserWarning)
            bands = pywt.wavedec(np.array(x), wavelet, mode, depth)
        self._wavelet, self._mode, self._length = wavelet, mode, len(x)
        self._sizes = [len(band) for band in bands]
        # Biorthogonal bands differ in gain. Scaled, a coefficient's size is its cost in error.
        self._gains = np.repeat(_band_gains(wavelet, depth), self._sizes)
        self._weights = np.concatenate(bands) * self._gains

    def with_count(self, count: int) -> Floats:
        """The signal from its `count` largest coefficients."""
        sizes = np.abs(self._weights)
        least = np.sort(sizes)[-min(count, len(sizes))] if count else np.inf
        kept = sizes > least
        # Of equal ones the earliest stay: a partition would choose differently on each processor.
        kept[np.flatnonzero(sizes == least)[: count - kept.sum()]] = True
        return self._signal(self._weights * kept)

    def with_bytes(self, budget: int) -> tuple[Floats, int]:
        """The signal at the finest step that fits `budget`, and the bytes that it takes.

        Rounding and entropy coding are the codec's. Zeros are coded too, which pays for positions.
        """
        coarse = np.log2(4 * np.abs(self._weights).max())  # rounds everything to zero
        fine = coarse - STEP_OCTAVES
        for _ in range(STEP_HALVINGS):
            middle = (coarse + fine) / 2
            coarse, fine = (middle, fine) if self._bytes(2**middle) <= budget else (coarse, middle)
        step = 2**coarse
        return self._signal(quantise(self._weights, step) * step), self._bytes(step)

    def _bytes(self, step: float) -> int:
        return STEP_BYTES + len(pack_integers(quantise(self._weights, step)))

    def _signal(self, weights: Floats) -> Floats:
        bands = np.split(weights / self._gains, np.cumsum(self._sizes)[:-1])
        return pywt.waverec(bands, self._wavelet, self._mode)[: self._length]


@lru_cache(maxsize=64)
def _band_gains(wavelet: str, depth: int) -> tuple[float, ...]:
    """The norm of the waveform that a coefficient of 1 gives, from the coarsest band on."""
    parts = [("a", depth), *(("d", level) for level in range(depth, 0, -1))]
    waves = (pywt.upcoef(kind, [1.0], wavelet, level) for kind, level in parts)
    return tuple(float(np.linalg.norm(wave)) for wave in waves)


def converter_counts(x: Floats) -> Ints:
    """The whole numbers, from 0, that a lead was recorded as; 16-bit ones if it shows no grid."""
    # Bridged gaps lie off the grid, so the step is the commonest one between neighbouring values.
    values = np.unique(x)
    apart = np.diff(values)
    if not len(apart):
        return np.zeros(len(x), dtype=np.int64)
    sizes = np.rint(np.log2(apart) * 4)
    kinds, counts = np.unique(sizes, return_counts=True)
    step = np.median(apart[np.abs(sizes - kinds[counts.argmax()]) <= 1])
    places = (x - values[len(values) // 2]) / step
    on_grid = np.abs(np.diff(places) - np.rint(np.diff(places))) < GRID_TOLERANCE
    if on_grid.mean() < ON_GRID_SHARE or np.ptp(places) >= 2**FLAC_BITS - 2:
        places = (x - values[0]) / np.ptp(x) * (2**16 - 1)
    return (np.rint(places) - np.rint(places).min()).astype(np.int64)


def lossless_bytes(counts: Ints) -> int:
    """The size of a FLAC file of these counts, which start from 0."""
    file = io.BytesIO()
    # FLAC takes the top bits of a 32-bit word. The rate is only a label in its header.
    words = (counts - (counts.max() + 1) // 2).astype(np.int32) << (32 - FLAC_BITS)
    soundfile.write(file, words, 8000, format="FLAC", subtype=f"PCM_{FLAC_BITS}")
    return len(file.getvalue())
