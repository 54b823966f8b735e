"""The signal before and after, packed small enough for the page to hold hours of it."""

import base64
from typing import Any

import numpy as np

from fetalbench.pipelines.findings import Findings
from fetalbench.pipelines.miniature import miniature
from fetalbench.recording import Floats

POINTS_PER_S = 250
SEGMENT = 250  # points that share a scale, so that one byte for each is enough despite drift
_GAP = 255
_MOST_POINTS = 4_000_000  # of all leads; the clearest one is always there


def viewer_data(found: Findings) -> dict[str, Any]:
    """What viewer.js reads."""
    tape = found.cleaned
    width = max(2, round(2 * tape.fs / POINTS_PER_S))
    count = max(1, _MOST_POINTS * width // (2 * len(tape.rows)))
    order = sorted(range(len(tape.leads)), key=lambda lead: lead != found.clearest)[:count]
    hers_s = found.maternal_rate.times_s if found.maternal_rate else np.empty(0)
    return {
        "duration": tape.duration_s,
        "rate": 2 * tape.fs / width,
        "segment": SEGMENT,
        "fetal": (found.beats / tape.fs).round(3).tolist(),
        "maternal": hers_s.round(3).tolist(),
        "leads": [
            {
                "name": tape.leads[lead],
                "before": _packed(miniature(found.recorded, lead, width)),
                "after": _packed(miniature(tape, lead, width)),
                "units": [found.unit_label(side.units[lead]) for side in (found.recorded, tape)],
            }
            for lead in order
        ],
    }


def _packed(x: Floats) -> dict[str, str]:
    segments = np.pad(x, (0, -len(x) % SEGMENT), constant_values=np.nan).reshape(-1, SEGMENT)
    low = np.fmin.reduce(segments, axis=1, keepdims=True)
    step = (np.fmax.reduce(segments, axis=1, keepdims=True) - low) / (_GAP - 1)
    segments -= low
    segments /= np.where(step > 0, step, 1)
    codes = np.nan_to_num(np.rint(segments, out=segments), copy=False, nan=_GAP).astype(np.uint8)
    scales = np.hstack([low, step]).astype("<f4")
    return {
        name: base64.b64encode(array.tobytes()).decode()
        for name, array in (("codes", codes), ("scales", scales))
    }
