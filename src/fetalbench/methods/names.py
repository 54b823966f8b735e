"""The names of the built-in methods. Imports nothing heavy, so that listing them is instant."""

import difflib
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from fetalbench.errors import InputError, require_choice
from fetalbench.methods.builtin.sound_filters.grid import PAPER_FILTERS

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


@lru_cache
def wavelet_method(name: str) -> WaveletMethod | None:
    """The wavelet method of this name, at any depth, or None if there is none."""
    depth = re.search(r"-l(\d\d?)-", name)
    if not depth or not 1 <= int(depth[1]) <= DEEPEST:
        return None
    return next((m for m in wavelet_grid(depths=[int(depth[1])]) if m.name == name), None)


def builtin_methods() -> list[tuple[str, str, str]]:
    """(name, kind, description); the kinds are the studies fecg, extraction and fpcg."""
    return [
        ("raw", "fecg", "no processing"),
        ("auto", "fecg", "our best blind fetal-ECG denoiser"),
        *((method.name, "fecg", method.description) for method in wavelet_grid()),
        ("sr", "extraction", "QRD-RLS with one thoracic reference"),
        ("mr", "extraction", "QRD-RLS with all thoracic references"),
        ("template", "extraction", "subtraction of the maternal beat; needs no thoracic lead"),
        ("bandpass", "fpcg", "normalisation and the 20-120 Hz band-pass alone"),
        *((name, "fpcg", cell.description) for name, cell in PAPER_FILTERS.items()),
    ]


@lru_cache
def canonical_name(name: str) -> str:
    """A built-in method's own spelling of `name`, which may be in any letter case."""
    known = {spelling.lower(): spelling for spelling, _, _ in builtin_methods()}
    wanted = name.strip().lower()
    if wanted in known or wavelet_method(wanted):
        return known.get(wanted, wanted)
    nearest = [known[match] for match in difflib.get_close_matches(wanted, known, cutoff=0.5)]
    hint = f" Did you mean {' or '.join(nearest)}?" if nearest else ""
    raise InputError(
        f"Unknown method {name!r}.{hint} `fetalbench methods` lists the built-in ones; "
        "those that you add run only in the studies."
    )
