"""The slow and sure count, for the rare job on which elimination without pivoting is unreliable.

The Hermitian block X + iY is written out as the real matrix [[X, -Y], [Y, X]], which has each of
its eigenvalues twice. Lagrange's reduction then counts them, with complete pivoting.
"""

import math
from typing import Any

import numpy as np

from domecore.kernel.band import Band
from domecore.kernel.compiling import keep_loops, step

MAX_SIZE = 300  # of a block; a larger one is left to the sparse solver


@step
def recount(band: Band, design: np.ndarray, job: Any, A: np.ndarray) -> None:
    """Answer ``job`` again. ``A`` is zero, and twice as large as the block."""
    keep_loops()
    _write_out(band, design, job, A)
    negative, mantissa, exponent = 0, 1.0, 0
    for size in range(len(A), 0, -1):
        last = size - 1
        _bring_pivot_to_the_end(A, size)
        pivot = A[last, last]
        negative += pivot < 0
        mantissa, more = math.frexp(mantissa * abs(pivot))
        exponent += more
        if pivot == 0:  # and so is all that is left
            break
        for i in range(last):
            factor = A[last, i] / pivot
            for j in range(i + 1):
                A[i, j] = A[j, i] = A[i, j] - factor * A[last, j]
    job.below = negative // 2
    job.det, job.exponent = math.sqrt(mantissa * (1 + (exponent & 1))), exponent >> 1


@step
def _write_out(band: Band, design: np.ndarray, job: Any, A: np.ndarray) -> None:
    keep_loops()
    n = len(band.depth)
    for entry in range(len(band.first) - 1):
        col = entry // band.width
        row = col + entry % band.width
        for t in range(band.first[entry], band.first[entry + 1]):
            term = band.terms[t]
            area = design[term.group] if term.group < len(design) else 1.0
            value = (term.k - term.m * job.shift) * area
            x = A[row, col] + value * band.phases[job.harmonic, 2 * term.phase]
            A[row, col] = A[col, row] = A[n + row, n + col] = A[n + col, n + row] = x
            if row > col:
                y = A[n + row, col] + value * band.phases[job.harmonic, 2 * term.phase + 1]
                A[n + row, col] = A[col, n + row] = y
                A[row, n + col] = A[n + col, row] = -y


@step
def _bring_pivot_to_the_end(A: np.ndarray, size: int) -> None:
    """Within A[:size, :size], by steps that change neither the count nor the determinant."""
    keep_loops()
    best, p, q, largest = 0, 0, 0, 0.0
    for i in range(size):
        if abs(A[i, i]) > abs(A[best, best]):
            best = i
        for j in range(i):
            if abs(A[i, j]) > largest:
                p, q, largest = i, j, abs(A[i, j])
    if abs(A[best, best]) < largest / 2:
        # No diagonal entry will do. Adding row and column q to p makes one that will.
        best = p
        for i in range(size):
            A[p, i] += A[q, i]
        for i in range(size):
            A[i, p] += A[i, q]
    last = size - 1
    for i in range(size):
        A[best, i], A[last, i] = A[last, i], A[best, i]
    for i in range(size):
        A[i, best], A[i, last] = A[i, last], A[i, best]
