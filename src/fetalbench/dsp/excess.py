"""How far covariances exceed others, direction by direction. They are as in `matrices`."""

import numpy as np

from fetalbench.dsp.matrices import add_squares, leads_of, pair
from fetalbench.recording import Floats
from fetalbench.support.jit import reordered

_MOST_SWEEPS, _SETTLED = 20, 1e-26  # of the squares on the diagonal


@reordered
def excess(seen: Floats, expected: Floats, margin: float) -> Floats:
    """`seen` less `margin` times `expected`, in the directions in which that is positive."""
    leads, points = leads_of(len(seen)), seen.shape[1]
    white, axes, values = seen.copy(), np.zeros((leads, leads, points)), np.empty(points)
    _whiten(white, expected, axes)
    for _ in range(_MOST_SWEEPS):
        if _sweep(white, axes) == 0:
            break
    found = np.zeros_like(seen)
    for k in range(leads):
        row = pair(k, k)
        for n in range(points):
            values[n] = max(white[row, n] - margin, 0.0)
        add_squares(found, axes[k], values)
    return found


@reordered
def _whiten(a: Floats, expected: Floats, root: Floats) -> None:
    """Fills `root[k]` with column k of Cholesky's factor of `expected`, and takes it out of `a`."""
    leads, points, rest = len(root), a.shape[1], expected.copy()
    for k in range(leads):
        pivot = pair(k, k)
        for n in range(points):
            root[k, k, n] = np.sqrt(max(rest[pivot, n], 1e-15 * expected[pivot, n]))
            a[pivot, n] /= root[k, k, n]
        for j in range(leads):
            row = pair(j, k)
            for n in range(points):
                a[row, n] /= root[k, k, n]
        for i in range(k + 1, leads):
            column, own = pair(i, k), pair(i, i)
            for n in range(points):
                root[k, i, n] = rest[column, n] / root[k, k, n]
            for j in range(k + 1, i + 1):
                row = pair(i, j)
                for n in range(points):
                    rest[row, n] -= root[k, i, n] * root[k, j, n]
            # Row k is taken from row i, and column k from column i. The diagonal is in both.
            for n in range(points):
                a[own, n] -= root[k, i, n] * a[column, n]
            for j in range(leads):
                row, other = pair(i, j), pair(j, k)
                for n in range(points if j != i else 0):
                    a[row, n] -= root[k, i, n] * a[other, n]
            for n in range(points):
                a[own, n] -= root[k, i, n] * a[column, n]


@reordered
def _sweep(a: Floats, axes: Floats) -> int:
    """One of Jacobi's rotations for each pair of `axes`. Counts the entries that needed it."""
    leads, points, unsettled = len(axes), a.shape[1], 0
    cosine, sine = np.empty(points), np.empty(points)
    for p in range(leads):
        for q in range(p + 1, leads):
            first, second, between = a[pair(p, p)], a[pair(q, q)], a[pair(p, q)]
            for n in range(points):
                half, b = (second[n] - first[n]) / 2, between[n]
                unsettled += b * b > _SETTLED * (first[n] ** 2 + second[n] ** 2 + 1)
                t = b / (half + np.copysign(np.sqrt(half * half + b * b) + 1e-150, half))
                cosine[n] = 1 / np.sqrt(1 + t * t)
                sine[n] = t * cosine[n]
                first[n], second[n], between[n] = first[n] - t * b, second[n] + t * b, 0.0
            for k in range(leads):
                _turn(axes[p, k], axes[q, k], cosine, sine)
                if k != p and k != q:
                    _turn(a[pair(k, p)], a[pair(k, q)], cosine, sine)
    return unsettled


@reordered
def _turn(x: Floats, y: Floats, cosine: Floats, sine: Floats) -> None:
    for n in range(len(x)):
        x[n], y[n] = cosine[n] * x[n] - sine[n] * y[n], sine[n] * x[n] + cosine[n] * y[n]
