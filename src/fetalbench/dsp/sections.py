"""Second-order sections, forwards and backwards. SciPy's `sosfiltfilt` is the plain twin.

Each step of such a filter waits for the last, so the time goes into waiting. Here all leads take
each step together.
"""

import numpy as np

from fetalbench.jit import compiled
from fetalbench.recording import Floats


@compiled
def _run(sections: Floats, steady: Floats, x: Floats, first: int, step: int) -> None:
    """In place on (samples, leads), from the steady state for the sample `first`."""
    leads = x.shape[1]
    state = np.empty((len(sections), 2, leads))
    for s in range(len(sections)):
        for lead in range(leads):
            state[s, 0, lead] = steady[s, 0] * x[first, lead]
            state[s, 1, lead] = steady[s, 1] * x[first, lead]
    for count in range(len(x)):
        n = np.uint64(first + step * count)
        for lead in range(leads):
            value = x[n, lead]
            for s in range(len(sections)):
                new = sections[s, 0] * value + state[s, 0, lead]
                state[s, 0, lead] = (
                    sections[s, 1] * value - sections[s, 4] * new + state[s, 1, lead]
                )
                state[s, 1, lead] = sections[s, 2] * value - sections[s, 5] * new
                value = new
            x[n, lead] = value


def both_ways(sections: Floats, steady: Floats, x: Floats, padding: int) -> Floats:
    """Along the first axis, with the ends continued by `padding` samples, turned about them."""
    rows = np.asarray(x, dtype=np.float64).reshape(len(x), -1)
    before, after = 2 * rows[0] - rows[padding:0:-1], 2 * rows[-1] - rows[-2 : -padding - 2 : -1]
    padded = np.ascontiguousarray(np.concatenate([before, rows, after]))
    _run(sections, steady, padded, 0, 1)
    _run(sections, steady, padded, len(padded) - 1, -1)
    return padded[padding : padding + len(x)].reshape(np.shape(x))
