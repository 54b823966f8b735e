"""The fetal-ECG denoisers of Baldazzi 2020. `grid` names them, and `denoiser` runs them."""

from collections.abc import Iterable, Sequence
from typing import Any

from fetalbench.methods.builtin.stationary.grid import DEEPEST, DEPTHS, WaveletMethod, wavelet_grid
from fetalbench.methods.method import Member, Method, Observation
from fetalbench.methods.tasks import FECG


def denoise_all(seen: Observation, cells: Sequence[WaveletMethod]) -> Iterable[Any]:
    from fetalbench.methods.builtin.stationary.denoiser import denoise_family, noise_mask_of

    return denoise_family(seen.x, seen.fs, cells, noise_mask_of(seen)).values()


def wavelet_methods(cells: Iterable[WaveletMethod]) -> list[Method]:
    return [
        Method(
            cell.name,
            FECG,
            cell.description,
            Member(denoise_all, cell),
            "Baldazzi 2020",
            colour="orange" if cell.transform == "swpt" else "blue",
            listed=cell.depth in DEPTHS,
        )
        for cell in cells
    ]


METHODS = wavelet_methods(wavelet_grid(depths=range(1, DEEPEST + 1)))
