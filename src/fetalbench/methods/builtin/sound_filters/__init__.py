"""The heart-sound filters of Tomassini 2019. `grid` names them, and `filtering` runs them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from fetalbench.methods.builtin.sound_filters.grid import (
    PAPER_FILTERS,
    PAPER_SETTINGS,
    FilterSettings,
    SoundFilter,
)
from fetalbench.methods.method import Member, Method, Observation
from fetalbench.methods.tasks import FPCG


def _filter(
    settings: FilterSettings, seen: Observation, cells: Sequence[SoundFilter | None]
) -> Iterator[Any]:
    """None stands for the band-pass alone, and can only come first."""
    from fetalbench.methods.builtin.sound_filters.filtering import filter_family

    outputs = filter_family(seen.x, seen.fs, [cell for cell in cells if cell], settings)
    if cells[0]:
        next(outputs)
    return (output for _, output in outputs)


def sound_filters(cells: Iterable[SoundFilter], settings: FilterSettings) -> list[Method]:
    """The band-pass alone, then each of `cells`."""
    family, (low_hz, high_hz) = partial(_filter, settings), settings.band_hz
    alone = f"normalisation and the {low_hz:g}-{high_hz:g} Hz band-pass alone"
    return [
        Method(
            cell.name if cell else "bandpass",
            FPCG,
            cell.description if cell else alone,
            Member(family, cell),
            "Tomassini 2019",
            colour="blue" if cell else "grey",
            shortest_samples=2**settings.depth,
            rescales=True,
        )
        for cell in (None, *cells)
    ]


METHODS = sound_filters(PAPER_FILTERS.values(), PAPER_SETTINGS)
# Such as F1-mln: with the noise scale that fits the paper's results, and that the study uses.
METHODS += [
    replace(method, name=f"{method.name}-mln", listed=False)
    for method in sound_filters(PAPER_FILTERS.values(), FilterSettings("mln"))[1:]
]
