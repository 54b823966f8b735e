"""The fetal-ECG denoisers of Baldazzi 2020, by name. Imports nothing heavy."""

from collections.abc import Sequence
from dataclasses import dataclass

from fetalbench.errors import InputError, require_choice

TRANSFORMS = ("swt", "swpt")
DEPTHS = (6, 7)  # the paper's
DEEPEST = 10  # at 2048 Hz this leaves an approximation of 0 to 1 Hz
THRESHOLDS = ("universal", "minimax", "han")
ADAPTATIONS = {"li": "linear", "ci": "cubic", "sa": "stepwise"}
RULES = ("hard", "soft")


@dataclass(frozen=True)
class WaveletMethod:
    """A fetal-ECG denoiser. Only Han's threshold on the SWPT has an adaptation."""

    transform: str
    depth: int
    threshold: str
    adaptation: str | None = None
    wavelet: str = "haar"
    rule: str = "hard"

    def __post_init__(self) -> None:
        require_choice("transform", self.transform, TRANSFORMS)
        require_choice("depth", self.depth, range(1, DEEPEST + 1))
        require_choice("threshold", self.threshold, THRESHOLDS)
        require_choice("rule", self.rule, RULES)
        if _is_adapted(self.transform, self.threshold):
            require_choice("adaptation", self.adaptation, ADAPTATIONS)
        elif self.adaptation is not None:
            raise InputError(f"{self.name}: only han on the swpt has an adaptation. Leave it out.")

    @property
    def name(self) -> str:
        """Such as swpt-l7-han-li. Wavelet and rule hold for a whole study, and go unnamed."""
        parts = (self.transform, f"l{self.depth}", self.threshold, self.adaptation)
        return "-".join(part for part in parts if part)

    @property
    def description(self) -> str:
        transform = (
            "stationary wavelet packets" if self.transform == "swpt" else "stationary wavelets"
        )
        threshold = "Han" if self.threshold == "han" else self.threshold
        spread = f", {ADAPTATIONS[self.adaptation]} over the leaves" if self.adaptation else ""
        return f"{transform}, depth {self.depth}, {threshold} threshold{spread}"


def _is_adapted(transform: str, threshold: str) -> bool:
    return (transform, threshold) == ("swpt", "han")


def wavelet_grid(
    transforms: Sequence[str] = TRANSFORMS,
    depths: Sequence[int] = DEPTHS,
    thresholds: Sequence[str] = THRESHOLDS,
    adaptations: Sequence[str] = tuple(ADAPTATIONS),
    wavelet: str = "haar",
    rule: str = "hard",
) -> list[WaveletMethod]:
    """Every combination; by default the paper's 16 methods."""
    return [
        WaveletMethod(transform, depth, threshold, adaptation, wavelet, rule)
        for depth in depths
        for transform in transforms
        for threshold in thresholds
        for adaptation in (adaptations if _is_adapted(transform, threshold) else [None])
    ]
