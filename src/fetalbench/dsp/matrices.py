"""Very many small matrices at once. They are (leads, leads, ...), and vectors are (leads, ...).

LAPACK takes one matrix at a time, and spends nearly all of it on the call. Here each step runs
along a tile of them. tests/dsp/test_matrices.py holds the plain twins.
"""

import numpy as np

from fetalbench.jit import compiled
from fetalbench.recording import Floats

_TILE = 128  # so many matrices stay in the processor's first cache
_MOST_SWEEPS, _SETTLED = 20, 1e-26  # of the squares on the diagonal


def times(matrices: Floats, vectors: Floats) -> Floats:
    return np.einsum("ij...,j...->i...", matrices, vectors)


def product(left: Floats, right: Floats) -> Floats:
    return np.einsum("ij...,jk...->ik...", left, right)


def inverse(matrices: Floats) -> Floats:
    """Of positive definite ones, which need no pivoting."""
    flat = np.ascontiguousarray(matrices).reshape(*matrices.shape[:2], -1)
    return _inverse(flat).reshape(matrices.shape)


def excess(seen: Floats, expected: Floats, margin: float) -> Floats:
    """`seen` less `margin` times `expected`, in the directions in which that is positive."""
    root = _cholesky(np.ascontiguousarray(expected))
    whitener = inverse(root)
    white = product(product(whitener, seen), whitener.swapaxes(0, 1))
    values, axes = _eigen(np.ascontiguousarray(white))
    axes = product(root, axes)
    return product(axes * np.maximum(values - margin, 0), axes.swapaxes(0, 1))


@compiled
def _inverse(matrices: Floats) -> Floats:
    """Gauss and Jordan's elimination, in place on each tile."""
    size, count = matrices.shape[0], matrices.shape[2]
    found, a, factor = np.empty_like(matrices), np.ones((size, size, _TILE)), np.empty(_TILE)
    for start in range(0, count, _TILE):
        width = min(_TILE, count - start)
        for i in range(size):
            for j in range(size):
                source, row = matrices[i, j, start : start + width], a[i, j]
                for n in range(width):
                    row[n] = source[n]
        for k in range(size):
            pivot = a[k, k]
            for n in range(width):
                factor[n], pivot[n] = 1 / pivot[n], 1.0
            for j in range(size):
                row = a[k, j]
                for n in range(width):
                    row[n] *= factor[n]
            for i in range(size):
                if i == k:
                    continue
                column = a[i, k]
                for n in range(width):
                    factor[n], column[n] = column[n], 0.0
                for j in range(size):
                    row, above = a[i, j], a[k, j]
                    for n in range(width):
                        row[n] -= factor[n] * above[n]
        for i in range(size):
            for j in range(size):
                target, row = found[i, j, start : start + width], a[i, j]
                for n in range(width):
                    target[n] = row[n]
    return found


def _cholesky(matrices: Floats) -> Floats:
    root = np.zeros_like(matrices)
    for j in range(len(matrices)):
        column = matrices[j:, j] - times(root[j:, :j], root[j, :j])
        root[j:, j] = column / np.sqrt(np.maximum(column[0], 1e-15 * matrices[j, j]))
    return root


@compiled
def _turn(x: Floats, y: Floats, cosine: Floats, sine: Floats) -> None:
    for n in range(len(x)):
        x[n], y[n] = cosine[n] * x[n] - sine[n] * y[n], sine[n] * x[n] + cosine[n] * y[n]


@compiled
def _eigen(a: Floats) -> tuple[Floats, Floats]:
    """Jacobi's rotations, which overwrite the symmetric `a`. Values, and axes in columns."""
    size, count = a.shape[0], a.shape[2]
    axes, values = np.zeros_like(a), np.empty((size, count))
    cosine, sine = np.empty(count), np.empty(count)
    for i in range(size):
        for n in range(count):
            axes[i, i, n] = 1.0
    for _ in range(_MOST_SWEEPS):
        unsettled = 0
        for p in range(size):
            for q in range(p + 1, size):
                first, second, between = a[p, p], a[q, q], a[p, q]
                for n in range(count):
                    half, b = (second[n] - first[n]) / 2, between[n]
                    unsettled += b * b > _SETTLED * (first[n] ** 2 + second[n] ** 2 + 1)
                    t = b / (half + np.copysign(np.sqrt(half * half + b * b) + 1e-150, half))
                    cosine[n] = 1 / np.sqrt(1 + t * t)
                    sine[n] = t * cosine[n]
                for k in range(size):
                    _turn(a[k, p], a[k, q], cosine, sine)
                    _turn(axes[k, p], axes[k, q], cosine, sine)
                for k in range(size):
                    _turn(a[p, k], a[q, k], cosine, sine)
        if unsettled == 0:
            break
    for i in range(size):
        for n in range(count):
            values[i, n] = a[i, i, n]
    return values, axes
