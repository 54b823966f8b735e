"""Signals as SVG paths, which the page draws at any width. A panel is 1000 wide and 200 high."""

from dataclasses import dataclass

import numpy as np

from fetalbench.recording import Floats, Ints

WIDTH, REACH = 1000, 100  # REACH is from the middle to the edge


@dataclass(frozen=True)
class Window:
    fs: float
    start: int
    length: int

    @classmethod
    def around(cls, x: Floats, fs: float, seconds: float, sample: int | None = None) -> "Window":
        """In the middle of `x`, unless a `sample` is given."""
        length = min(len(x), round(seconds * fs))
        start = (len(x) // 2 if sample is None else sample) - length // 2
        return cls(fs, int(np.clip(start, 0, len(x) - length)), length)

    @property
    def seconds(self) -> float:
        return round(self.length / self.fs, 1)

    def of(self, x: Floats) -> Floats:
        return x[self.start : self.start + self.length]

    def scale(self, x: Floats, room: float = 1.05) -> tuple[float, float]:
        """The values at the bottom and the top of a panel that holds `x`."""
        low, high = float(self.of(x).min()), float(self.of(x).max())
        middle, half = (low + high) / 2, room * (high - low) / 2 or 1.0
        return middle - half, middle + half

    def line(self, x: Floats, scale: tuple[float, float]) -> str:
        """Each step keeps its farthest sample, so that no peak is lost."""
        part = self.of(x)
        if len(part) > WIDTH:
            edges = np.linspace(0, len(part), WIDTH + 1, dtype=int)[:-1]
            low, high = np.minimum.reduceat(part, edges), np.maximum.reduceat(part, edges)
            part = np.where(low + high > 2 * np.median(part), high, low)
        places = np.rint(np.linspace(0, WIDTH, len(part))).astype(int)
        share = np.clip((part - scale[0]) / (scale[1] - scale[0]), -0.1, 1.1)
        heights = np.rint(2 * REACH * (1 - share)).astype(int)
        steps = " ".join(
            f"{a}{b:+}" for a, b in zip(np.diff(places), np.diff(heights), strict=True)
        )
        return f"M0 {heights[0]}l{steps.replace('+', ' ')}"

    def marks(self, beats: Ints) -> str:
        """An upright line at each beat."""
        places = WIDTH * (np.asarray(beats) - self.start) / self.length
        return "".join(f"M{at:.0f} 0V{2 * REACH}" for at in places if 0 <= at <= WIDTH)
