"""Count the eigenvalues of a block that lie below a shift, by factorising it.

The negative pivots of K - s M = L D L* number the eigenvalues below s (Sylvester's law).

A job is one (design, harmonic, shift). Jobs are factorised side by side, one to a lane, so that
each statement becomes a few vector instructions. Lanes never mix, and wide and narrow rows do the
same arithmetic: the result of a job does not depend on the other jobs.
"""

import math

import numpy as np

from domecore.kernel.band import Band
from domecore.kernel.compiling import ZERO, keep_loops, step
from domecore.kernel.lanes import (
    ALIGNMENT,
    NARROW,
    WIDE,
    Rows,
    after,
    is_negative,
    lanes_in,
    multiply_add,
    narrow_rows,
    spread,
    wide_rows,
)

GROWTH = 1e3  # pivots this much larger than the diagonal have lost too many digits
JOB = np.dtype(
    [
        ("design", np.int64),
        ("harmonic", np.int64),
        ("shift", float),
        ("below", np.int64),  # the answer: eigenvalues below the shift,
        ("det", float),  # and |det (K - s M)| as det · 2^exponent; NaN if the count is unreliable
        ("exponent", np.int64),
    ]
)


@step
def space_needed(band: Band, variables: int) -> int:
    """Floats of work space: the shift, the areas, the phases and the matrix, in wide rows."""
    rows = 1 + (variables + 1) + band.phases.shape[1] + 2 * len(band.depth) * band.width
    return rows * WIDE + ALIGNMENT


@step
def count(band: Band, designs: np.ndarray, jobs: np.ndarray, total: int, space: np.ndarray) -> None:
    """Answer the first ``total`` jobs. The last few go in narrow rows, at under half the cost."""
    done = ZERO
    while total - done > 2 * NARROW:
        done = _count_side_by_side(band, designs, jobs, done, total, wide_rows(space))
    while done < total:
        done = _count_side_by_side(band, designs, jobs, done, total, narrow_rows(space))


@step
def _count_side_by_side(
    band: Band, designs: np.ndarray, jobs: np.ndarray, first: int, total: int, rows: Rows
) -> int:
    """Answer as many jobs from ``first`` on as there are lanes. Returns the next job."""
    keep_loops()
    variables, phase_parts = designs.shape[1], band.phases.shape[1]
    shift, areas = rows, after(rows, 1)
    phases = after(areas, variables + 1)
    A = after(phases, phase_parts)

    used = ZERO
    for lane in range(lanes_in(rows)):
        used += first + lane < total
        job = jobs[first + used - 1]  # idle lanes repeat the last job
        shift[0, lane] = job.shift
        for group in range(variables):
            areas[group, lane] = designs[job.design, group]
        for part in range(phase_parts):
            phases[part, lane] = band.phases[job.harmonic, part]
    areas[variables] = spread(1.0, rows)  # for the terms that no design changes

    _assemble(band, areas, phases, shift, A)
    _eliminate(band, A, jobs, first, used)
    return first + used


@step
def _assemble(band: Band, areas: Rows, phases: Rows, shift: Rows, A: Rows) -> None:
    """A = K - shift M. Rows 2 e and 2 e + 1 are the real and imaginary part of entry e."""
    keep_loops()
    s, zero = shift[0], spread(0.0, A)
    for entry in range(len(band.first) - 1):
        re, im = zero, zero
        for t in range(band.first[entry], band.first[entry + 1]):
            term = band.terms[t]
            value = multiply_add(-term.m, s, spread(term.k, A)) * areas[term.group]
            re = multiply_add(value, phases[2 * term.phase], re)
            im = multiply_add(value, phases[2 * term.phase + 1], im)
        A[2 * entry], A[2 * entry + 1] = re, im


@step
def _eliminate(band: Band, A: Rows, jobs: np.ndarray, first: int, used: int) -> None:
    """Factorise A without pivoting, and answer the ``used`` jobs from ``first`` on."""
    keep_loops()
    width, size = band.width, len(band.depth)
    negative, product = spread(0.0, A), spread(1.0, A)
    slack = spread(0.0, A)  # how far the pivots stay within GROWTH times the diagonal
    for j in range(size):
        slack = slack + GROWTH * abs(A[2 * j * width])
    for lane in range(used):
        jobs[first + lane].det, jobs[first + lane].exponent = 1.0, 0

    for j in range(size):
        top, depth = 2 * j * width, band.depth[j]
        pivot = A[top]
        inverse = 1.0 / pivot
        for c in range(1, depth + 1):
            x, y = A[top + 2 * c] * inverse, A[top + 2 * c + 1] * inverse
            for d in range(c, depth + 1):
                a, b = A[top + 2 * d], A[top + 2 * d + 1]
                target = top + 2 * (c * width + d - c)
                A[target] = multiply_add(-b, y, multiply_add(-a, x, A[target]))
                A[target + 1] = multiply_add(a, y, multiply_add(-b, x, A[target + 1]))
        negative, slack = negative + is_negative(pivot), slack - abs(pivot)
        product = product * abs(pivot)
        if j % 24 == 23 or j == size - 1:  # before the product can overflow
            for lane in range(used):
                job = jobs[first + lane]
                job.det, more = math.frexp(job.det * product[lane])
                job.exponent += more
            product = spread(1.0, A)

    for lane in range(used):
        job = jobs[first + lane]
        job.below = int(negative[lane])
        if not slack[lane] >= 0:
            job.det = math.nan
