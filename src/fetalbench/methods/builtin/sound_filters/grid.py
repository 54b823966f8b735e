"""The heart-sound filters of Tomassini 2019, by name. Imports nothing heavy."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

from fetalbench.errors import InputError, require_choice

WAVELETS = ("coif4", "db4", "sym8")
THRESHOLDS = ("universal", "rigorous", "minimax")
RULES = ("soft", "hard")
SCALES = ("one", "sln", "mln")
PHASES = ("zero", "causal")

_PAPER_NUMBERS = {cell: i for i, cell in enumerate(product(WAVELETS, THRESHOLDS, RULES), start=1)}


@dataclass(frozen=True)
class SoundFilter:
    """One cell of the grid."""

    wavelet: str
    threshold: str
    rule: str

    def __post_init__(self) -> None:
        require_choice("threshold", self.threshold, THRESHOLDS)
        require_choice("rule", self.rule, RULES)

    @property
    def name(self) -> str:
        """The paper's name, whatever grid the cell is in; a spelled-out one for other wavelets."""
        number = _PAPER_NUMBERS.get((self.wavelet, self.threshold, self.rule))
        return f"F{number}" if number else f"pcg-{self.wavelet}-{self.threshold}-{self.rule}"

    @property
    def description(self) -> str:
        return f"{self.wavelet} wavelet, {self.threshold} threshold, {self.rule} rule"


@dataclass(frozen=True)
class FilterSettings:
    """What all filters of a grid share. The paper states neither `scale` nor `phase`."""

    scale: str = "one"  # the noise scale of MATLAB's wden
    phase: str = "zero"  # of the band-pass
    band_hz: tuple[float, float] = (20.0, 120.0)
    depth: int = 7

    def __post_init__(self) -> None:
        require_choice("scale", self.scale, SCALES)
        require_choice("phase", self.phase, PHASES)
        if not 0 < self.band_hz[0] < self.band_hz[1]:
            raise InputError(f"band_hz is {self.band_hz}. Give a low and a higher edge, above 0.")


def sound_filter_grid(
    wavelets: Sequence[str] = WAVELETS,
    thresholds: Sequence[str] = THRESHOLDS,
    rules: Sequence[str] = RULES,
) -> list[SoundFilter]:
    """Every combination; by default F1 to F18, in order."""
    return [SoundFilter(*cell) for cell in product(wavelets, thresholds, rules)]


PAPER_SETTINGS = FilterSettings()
PAPER_FILTERS = {cell.name: cell for cell in sound_filter_grid()}
