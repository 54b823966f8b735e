"""A method on leads as they were recorded, gaps and all. Every command goes through this."""

import math
from collections.abc import Sequence

import numpy as np

from fetalbench.dsp.gaps import bridge, long_gaps, runs
from fetalbench.dsp.inputs import require_length
from fetalbench.errors import InputError
from fetalbench.methods.method import Batched, Method, Observation
from fetalbench.recording import Bools, Floats, Ints

SHORTEST_FLAT_S = 1.0  # longer than any pause between fetal beats: the lead was off


def shortest_length(method: Method, fs: float) -> int:
    return max(math.ceil(method.shortest_s * fs), method.shortest_samples)


def require_usable(method: Method, length: int, fs: float) -> None:
    """Refuse a method that cannot run on single leads of this length."""
    if method.needs_thoracic:
        raise InputError(
            f"{method.name} needs thoracic leads: call fetalbench.cancel_maternal(abdominal, "
            "thoracic, fs), or run `fetalbench ecg`. With abdominal leads alone, use the method "
            "template."
        )
    require_length(length, fs, shortest_length(method, fs), method.name)


def apply_to_leads(method: Method, leads: Floats, fs: float, beats: Ints | None = None) -> None:
    """Overwrite (samples, leads) with the output; long gaps stay NaN. Beats are sample numbers."""
    require_usable(method, len(leads), fs)
    columns = range(leads.shape[1])
    # One lead at a time bounds the memory, unless the method is slow to start.
    for batch in [columns] if isinstance(method.run, Batched) else ([i] for i in columns):
        seen = [_observation(method, leads[:, i], fs, beats) for i in batch]
        for i, observation, output in zip(batch, seen, _outputs(method, seen), strict=True):
            lost = long_gaps(leads[:, i], fs)
            try:
                leads[:, i] = method.task.checked(output, observation.x).ravel()
            except InputError as error:
                raise InputError(f"Method {method.name} failed: {error}.") from None
            leads[lost, i] = np.nan


def _outputs(method: Method, seen: Sequence[Observation]) -> Sequence[object]:
    return method.run.each(seen) if isinstance(method.run, Batched) else [method.run(seen[0])]


def _observation(method: Method, lead: Floats, fs: float, beats: Ints | None) -> Observation:
    x = np.array(bridge(lead))
    return Observation(
        x[:, None] if method.task.takes_leads else x,
        fs,
        None if beats is None else beats.copy(),
        silent=long_gaps(lead, fs) | _held(x, fs),
    )


def _held(x: Floats, fs: float) -> Bools:
    """The samples at which the lead holds one value for longer than a heart would let it."""
    mask, repeats = np.zeros(len(x), dtype=bool), x[1:] == x[:-1]
    if np.count_nonzero(repeats) >= SHORTEST_FLAT_S * fs:
        starts, ends = runs(repeats)
        is_long = ends - starts >= SHORTEST_FLAT_S * fs
        for start, end in zip(starts[is_long], ends[is_long], strict=True):
            mask[start : end + 1] = True
    return mask
