"""Second-order sections, forwards and backwards. SciPy's `sosfiltfilt` is the plain twin.

Each step of such a filter waits for the last, so the time goes into waiting. Here two leads and two
sections take each step together.
"""

import numpy as np

from fetalbench.recording import Floats
from fetalbench.support.jit import reordered

Pair = tuple[float, float]
Section = tuple[float, float, float, float, float]
_PASSING = np.array([1.0, 0, 0, 1, 0, 0, 0, 0])  # a section that changes nothing, with its state


@reordered
def _step(section: Section, state: Pair, value: float) -> tuple[float, Pair]:
    b0, b1, b2, a1, a2 = section
    new = b0 * value + state[0]
    return new, (b1 * value + state[1] - a1 * new, b2 * value - a2 * new)


@reordered
def _run(sections: Floats, x: Floats, first: int, step: int) -> None:
    """In place on (leads, samples), from the steady state for the sample `first`."""
    for lead in range(0, len(x), 2):
        one, two = x[lead], x[min(lead + 1, len(x) - 1)]
        u0, v0 = one[first], two[first]
        for s in range(0, len(sections), 2):
            p, q = sections[s], sections[s + 1]
            early, late = (p[0], p[1], p[2], p[4], p[5]), (q[0], q[1], q[2], q[4], q[5])
            u_early, u_late = (p[6] * u0, p[7] * u0), (q[6] * u0, q[7] * u0)
            v_early, v_late = (p[6] * v0, p[7] * v0), (q[6] * v0, q[7] * v0)
            for count in range(len(one)):
                n = np.uint64(first + step * count)
                u, u_early = _step(early, u_early, one[n])
                v, v_early = _step(early, v_early, two[n])
                one[n], u_late = _step(late, u_late, u)
                two[n], v_late = _step(late, v_late, v)


def in_pairs(sections: Floats, steady: Floats) -> Floats:
    """An even number of rows, each a section of SciPy's followed by its steady state."""
    return np.vstack([np.hstack([sections, steady]), *[_PASSING] * (len(sections) % 2)])


def both_ways(sections: Floats, x: Floats, padding: int) -> Floats:
    """Along the first axis, with the ends continued by `padding` samples, turned about them.

    In the result each lead lies in one piece, on which NumPy is several times faster.
    """
    rows = np.asarray(x, dtype=np.float64).reshape(len(x), -1).T
    padded, end = np.empty((len(rows), len(x) + 2 * padding)), padding + len(x)
    padded[:, :padding] = 2 * rows[:, :1] - rows[:, padding:0:-1]
    padded[:, padding:end] = rows
    padded[:, end:] = 2 * rows[:, -1:] - rows[:, -2 : -padding - 2 : -1]
    _run(sections, padded, 0, 1)
    _run(sections, padded, padded.shape[1] - 1, -1)
    return padded[:, padding:end].T.reshape(np.shape(x))
