"""A lead with few enough points to draw. They are its extremes, so no peak is lost."""

import numpy as np

from fetalbench.recording import Floats
from fetalbench.tape import CHUNK_VALUES, Tape


def miniature(tape: Tape, lead: int, width: int) -> Floats:
    """For each `width` samples the lowest and the highest, in the order in which they come."""
    size, parts = width * max(1, CHUNK_VALUES // len(tape.leads) // width), []
    for start in range(0, len(tape.rows), size):
        x = tape.rows[start : start + size][:, lead]
        bins = np.pad(x, (0, -len(x) % width), mode="edge").reshape(-1, width)
        is_gap = np.isnan(bins)
        low = np.where(is_gap, np.inf, bins).argmin(axis=1)
        high = np.where(is_gap, -np.inf, bins).argmax(axis=1)
        places = np.column_stack([np.minimum(low, high), np.maximum(low, high)])
        parts.append(np.take_along_axis(bins, places, axis=1).ravel().astype(np.float32))
    return np.concatenate(parts)
