"""Very many small symmetric matrices at once.

LAPACK takes one matrix at a time, and spends nearly all of it on the call. Here each step runs
along the last axis, which counts the points. Vectors are (..., leads, points). Matrices are
(..., pairs, points), with each pair of leads once. tests/dsp/test_matrices.py has the plain twins.
"""

import numpy as np

from fetalbench.recording import Floats, Ints
from fetalbench.support.jit import compiled, reordered

_TILE = 256  # so many matrices stay in the processor's first cache

_MOST_SWEEPS, _SETTLED = 20, 1e-26  # of the squares on the diagonal


@compiled
def pair(i: int, j: int) -> int:
    """The row that holds the entry of two leads."""
    return max(i, j) * (max(i, j) + 1) // 2 + min(i, j)


@compiled
def leads_of(pairs: int) -> int:
    return int(np.sqrt(2 * pairs))


def diagonal(leads: int) -> Ints:
    """The (leads,) numbers of the rows that pair each lead with itself."""
    return np.arange(leads) * (np.arange(leads) + 3) // 2


def packed(matrices: Floats) -> Floats:
    """(points, leads, leads) -> (pairs, points)"""
    first, second = np.tril_indices(matrices.shape[-1])
    return np.ascontiguousarray(matrices[:, first, second].T)


def unpacked(matrices: Floats) -> Floats:
    """(pairs, points) -> (points, leads, leads)"""
    leads = np.arange(leads_of(len(matrices)))
    high, low = np.maximum.outer(leads, leads), np.minimum.outer(leads, leads)
    return np.ascontiguousarray(matrices.T).take(high * (high + 1) // 2 + low, axis=1)


@reordered
def multiply(matrices: Floats, vectors: Floats, found: Floats) -> None:
    """Writes (pairs, points) matrices times (leads, points) vectors to `found`, (leads, points)."""
    for i in range(len(vectors)):
        row = pair(i, 0)
        for n in range(vectors.shape[1]):
            found[i, n] = matrices[row, n] * vectors[0, n]
        for j in range(1, len(vectors)):
            row = pair(i, j)
            for n in range(vectors.shape[1]):
                found[i, n] += matrices[row, n] * vectors[j, n]


@compiled
def times(matrices: Floats, vectors: Floats) -> Floats:
    """(count, pairs, points) times (count, leads, points). Either count may be 1, for all."""
    found = np.empty((max(len(matrices), len(vectors)), vectors.shape[1], vectors.shape[2]))
    for k in range(len(found)):
        multiply(matrices[k % len(matrices)], vectors[k % len(vectors)], found[k])
    return found


@reordered
def add_squares(total: Floats, vectors: Floats, weights: Floats) -> None:
    """Adds the outer squares of (leads, points), times (points,) weights, to (pairs, points)."""
    for i in range(len(vectors)):
        for j in range(i + 1):
            row = pair(i, j)
            for n in range(len(weights)):
                total[row, n] += weights[n] * vectors[i, n] * vectors[j, n]


@reordered
def invert(a: Floats) -> None:
    """Inverts positive definite (pairs, points) in place by the sweep operator; no pivoting."""
    leads, points = leads_of(len(a)), a.shape[1]
    factor = np.empty(points)
    for k in range(leads):
        pivot = pair(k, k)
        for n in range(points):
            a[pivot, n] = -1 / a[pivot, n]
        for i in range(leads - 1, -1, -1):
            if i == k:
                continue
            column = pair(i, k)
            for n in range(points):
                factor[n] = -a[column, n] * a[pivot, n]
            for j in range(i + 1):
                row, other = pair(i, j), pair(j, k)
                for n in range(points if j != k else 0):
                    a[row, n] -= factor[n] * a[other, n]
            for n in range(points):
                a[column, n] = factor[n]
    for row in range(len(a)):
        for n in range(points):
            a[row, n] = -a[row, n]


@compiled
def inverse(matrices: Floats) -> Floats:
    """The inverses of positive definite (pairs, points), however many, as a new array."""
    found, tile = np.empty_like(matrices), np.empty((len(matrices), min(_TILE, matrices.shape[1])))
    for end in range(tile.shape[1], matrices.shape[1] + tile.shape[1], tile.shape[1]):
        start = np.uint64(min(end, matrices.shape[1]) - tile.shape[1])  # the last tile overlaps
        for row in range(len(tile)):
            for n in range(tile.shape[1]):
                tile[row, n] = matrices[row, start + np.uint64(n)]
        invert(tile)
        for row in range(len(tile)):
            for n in range(tile.shape[1]):
                found[row, start + np.uint64(n)] = tile[row, n]
    return found


@reordered
def solve(a: Floats, b: Floats) -> None:
    """Solves a x = b by Gauss's elimination. It overwrites `a`, positive definite (pairs, points),
    and leaves the solution in `b`, (leads, points)."""
    leads, points = b.shape
    factor = np.empty(points)
    for k in range(leads):
        pivot = pair(k, k)
        for n in range(points):
            a[pivot, n] = 1 / a[pivot, n]
        for i in range(k + 1, leads):
            column = pair(i, k)
            for n in range(points):
                factor[n] = a[column, n] * a[pivot, n]
                b[i, n] -= factor[n] * b[k, n]
            for j in range(k + 1, i + 1):
                row, other = pair(i, j), pair(j, k)
                for n in range(points):
                    a[row, n] -= factor[n] * a[other, n]
    for k in range(leads - 1, -1, -1):
        for i in range(k + 1, leads):
            column = pair(i, k)
            for n in range(points):
                b[k, n] -= a[column, n] * b[i, n]
        pivot = pair(k, k)
        for n in range(points):
            b[k, n] *= a[pivot, n]


@reordered
def excess(seen: Floats, expected: Floats, margin: float) -> Floats:
    """`seen` less `margin` times `expected`, in the directions in which that is positive.
    Both are (pairs, points), as is the result."""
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
    """Whitens `a` in place by Cholesky's factor of `expected`. Both are (pairs, points).
    Column k of the factor goes into `root[k]`, of (leads, leads, points)."""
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
    """One of Jacobi's rotations for each pair of `axes`, (axes, leads, points), in place on them
    and on `a`, (pairs, points). Counts the entries that needed it."""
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
    """Rotates `x` and `y` in place. All four arrays are (points,)."""
    for n in range(len(x)):
        x[n], y[n] = cosine[n] * x[n] - sine[n] * y[n], sine[n] * x[n] + cosine[n] * y[n]
