"""The study's block of config.yaml, which explains each key."""

from typing import Annotated, Literal

from pydantic import Field

from fetalbench.methods.builtin.stationary.grid import WaveletMethod, wavelet_grid
from fetalbench.settings.block import Block
from fetalbench.settings.values import Choice, Fraction, Number, Seconds, Some, Wavelet, Whole

Depth = Annotated[Whole, Field(ge=2, le=10)]


class Grid(Block):
    transforms: Some[Choice[Literal["swt", "swpt"]]] = ("swt", "swpt")
    depths: Some[Depth] = (6, 7)
    thresholds: Some[Choice[Literal["universal", "minimax", "han"]]] = (
        "universal",
        "minimax",
        "han",
    )
    adaptations: Some[Choice[Literal["li", "ci", "sa"]]] = ("li", "ci", "sa")
    wavelet: Wavelet = "haar"
    rule: Choice[Literal["hard", "soft"]] = "hard"

    def cells(self, depth: int | None = None) -> list[WaveletMethod]:
        """Every combination, or those at one depth."""
        depths = self.depths if depth is None else [depth]
        return wavelet_grid(
            self.transforms, depths, self.thresholds, self.adaptations, self.wavelet, self.rule
        )


class Real(Block):
    duration_s: Seconds = 15
    min_noise_s: Annotated[Number, Field(ge=0.125)] = 0.3
    min_correlation: Fraction = 0.6


class Fecg(Block):
    KEY = "fecg"

    grid: Grid = Grid()
    guard_s: Annotated[Number, Field(ge=0, le=0.12)] = 0.03
    real: Real = Real()


class Reading(Block):
    """The keys that change no score, but only how scores are judged."""

    KEY = "fecg"

    leads: Choice[Literal["all", "clear"]] = "all"
    snr_2019_as: Choice[Literal["gains", "levels"]] = "gains"
    tests: Choice[Literal["paired", "unpaired"]] = "paired"
