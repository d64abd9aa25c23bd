"""The compiled kernel: count the eigenvalues below a shift, and locate one by counting.

The negative pivots of K - s M = L D L* number the eigenvalues below s (Sylvester's law). So one
factorisation per block shows whether a limit holds, and only a violated frequency is located.

A job is one (design, harmonic, shift). LANES jobs are factorised side by side, along the
innermost axis, so that each statement becomes a few vector instructions. Lanes never mix: the
result for a design does not depend on the others in its population.
"""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np

from domeopt.mechanics.band import Band
from domeopt.mechanics.lanes import LANES, is_negative, load, size_of, store

TOLERANCE = 1e-11  # relative width at which a bracket is closed
GROWTH = 1e3  # pivots this much larger than the diagonal have lost too many digits
NOW, BEFORE, LO, HI = range(4)  # the shifts at which a search remembers its counts


def _compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    # Fused multiply-add only: full fastmath would drop the NaN that flags a zero pivot.
    options = {"fastmath": {"contract"}, "error_model": "numpy", "nogil": True}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # nowhere to keep a cache
        return numba.njit(**options)(function)


@_compiled
def _rows(count: int) -> np.ndarray:
    """(count, LANES) of work space that starts on a cache line."""
    space = np.empty(count * LANES + 8)
    skip = -np.int64(space.ctypes.data) % 64 // 8
    return space[skip : skip + count * LANES].reshape(count, LANES)


@_compiled
def _assemble(
    band: Band, areas: np.ndarray, phases: np.ndarray, shift: np.ndarray, A: np.ndarray
) -> None:
    """A = K - shift M. Rows 2 e and 2 e + 1 are the real and imaginary part of entry e."""
    s, zero = load(shift, 0), 0.0 * load(shift, 0)
    for entry in range(len(band.first) - 1):
        re, im = zero, zero
        for t in range(band.first[entry], band.first[entry + 1]):
            value = (band.k[t] - s * band.m[t]) * load(areas, band.group[t])
            re = re + value * load(phases, 2 * band.phase[t])
            im = im + value * load(phases, 2 * band.phase[t] + 1)
        store(A, 2 * entry, re)
        store(A, 2 * entry + 1, im)


@_compiled
def _factorise(band: Band, A: np.ndarray, out: np.ndarray) -> None:
    """Eliminate without pivoting. The rows of ``out`` get the negative pivots, log |det|, and
    how far the pivots stayed within GROWTH times the diagonal."""
    width, size = band.width, len(band.depth)
    store(out, 1, 0.0)
    negative, slack, product = load(out, 1), load(out, 1), load(out, 1) + 1.0
    for j in range(size):
        slack = slack + GROWTH * size_of(load(A, 2 * j * width))
    for j in range(size):
        top, depth = 2 * j * width, band.depth[j]
        pivot = load(A, top)
        inverse = 1.0 / pivot
        for c in range(1, depth + 1):
            x, y = load(A, top + 2 * c) * inverse, load(A, top + 2 * c + 1) * inverse
            for d in range(c, depth + 1):
                a, b = load(A, top + 2 * d), load(A, top + 2 * d + 1)
                target = top + 2 * (c * width + d - c)
                store(A, target, load(A, target) - a * x - b * y)
                store(A, target + 1, load(A, target + 1) - b * x + a * y)
        negative, slack = negative + is_negative(pivot), slack - size_of(pivot)
        product = product * size_of(pivot)
        if j % 24 == 23 or j == size - 1:  # before the product can overflow
            store(out, 0, product)
            for i in range(LANES):
                out[1, i] += np.log(out[0, i])
            store(out, 0, 1.0)
            product = load(out, 0)
    store(out, 0, negative)
    store(out, 2, slack)


@_compiled
def _count(
    band: Band,
    designs: np.ndarray,
    shifts: np.ndarray,
    jobs: np.ndarray,
    below: np.ndarray,
    log_det: np.ndarray,
) -> None:
    """For each job (design, harmonic), fill in the count and log |det|; NaN if unreliable."""
    variables = designs.shape[1]
    A, shift, out = _rows(2 * len(band.depth) * band.width), _rows(1), _rows(3)
    areas, phases = _rows(variables + 1), _rows(band.phases.shape[1])
    areas[variables] = 1.0
    for start in range(0, len(jobs), LANES):
        for i in range(LANES):
            job = min(start + i, len(jobs) - 1)
            design, h = jobs[job, 0], jobs[job, 1]
            shift[0, i] = shifts[design]
            for g in range(variables):
                areas[g, i] = designs[design, g]
            for p in range(len(phases)):
                phases[p, i] = band.phases[h, p]
        _assemble(band, areas, phases, shift, A)
        _factorise(band, A, out)
        for i in range(min(LANES, len(jobs) - start)):
            design, h = jobs[start + i, 0], jobs[start + i, 1]
            below[design, h] = out[0, i]
            log_det[design, h] = out[1, i] if out[2, i] >= 0 else np.nan


@_compiled
def _estimate(
    multiplicity: np.ndarray,
    mode: int,
    lo: float,
    hi: float,
    shifts: tuple[float, float],
    below: np.ndarray,
    log_det: np.ndarray,
    roots: np.ndarray,
) -> float:
    """Guess each block's root in the bracket by a secant on det, and pick the one of ``mode``."""
    rank = mode
    for h in range(len(roots)):
        rank -= multiplicity[h] * below[LO, h]
        roots[h] = np.inf
        if below[HI, h] > below[LO, h]:
            sign = 1 - 2 * ((below[NOW, h] + below[BEFORE, h]) % 2)
            ratio = sign * np.exp(log_det[BEFORE, h] - log_det[NOW, h])
            root = shifts[NOW] - (shifts[NOW] - shifts[BEFORE]) / (1 - ratio)
            alone = below[HI, h] == below[LO, h] + 1
            roots[h] = root if alone and lo <= root <= hi else (lo + hi) / 2
    while True:
        h = int(np.argmin(roots))
        rank -= multiplicity[h] * (below[HI, h] - below[LO, h])
        if rank <= 0 or roots[h] == np.inf:
            return min(roots[h], hi)
        roots[h] = np.inf


@_compiled
def locate(
    band: Band,
    designs: np.ndarray,
    mode: int,
    start: float,
    side: int,
    enough: np.ndarray,
    ceiling: np.ndarray,
) -> np.ndarray:
    """Eigenvalue number ``mode`` of each design (n, D), searching from ``start``.

    side     -1 or +1 searches only below or above ``start``, which is returned if the eigenvalue
             lies on the other side. 0 searches both.
    enough   (n,) once the eigenvalue is known to be below this, an upper bound is returned.
    ceiling  (n, H) bounds on the counts in the range searched; set to the counts at ``start``.

    NaN marks a design whose factorisation was unreliable.
    """
    n, harmonics = ceiling.shape
    found, shift, before = np.full(n, start), np.full(n, start), np.zeros(n)
    lo, hi, steps = np.zeros(n), np.full(n, np.inf), np.full((n, 2), np.inf)
    below, log_det = np.zeros((n, 4, harmonics), np.int64), np.zeros((n, 2, harmonics))
    below[:, HI] = ceiling
    searching, jobs = np.ones(n, np.bool_), np.empty((n * harmonics, 2), np.int64)
    roots = np.empty(harmonics)
    for turn in range(400):
        # Only a block with an eigenvalue inside the bracket needs to be factorised again.
        count = 0
        for i in np.flatnonzero(searching):
            for h in range(harmonics):
                below[i, BEFORE, h], log_det[i, BEFORE, h] = below[i, NOW, h], log_det[i, NOW, h]
                if below[i, HI, h] > below[i, LO, h]:
                    jobs[count, 0], jobs[count, 1] = i, h
                    count += 1
        _count(band, designs, shift, jobs[:count], below[:, NOW], log_det[:, NOW])

        for i in np.flatnonzero(searching):
            total, reliable = 0, True
            for h in range(harmonics):
                # Rounding must not make a count leave its bracket.
                below[i, NOW, h] = min(max(below[i, NOW, h], below[i, LO, h]), below[i, HI, h])
                total += band.multiplicity[h] * below[i, NOW, h]
                reliable &= not np.isnan(log_det[i, NOW, h])
            passed = total >= mode
            lo[i], hi[i] = (lo[i], shift[i]) if passed else (shift[i], hi[i])
            for h in range(harmonics):
                below[i, HI if passed else LO, h] = below[i, NOW, h]
                if turn == 0 and reliable:
                    ceiling[i, h] = below[i, NOW, h]

            searching[i] = False
            if not reliable:
                found[i] = np.nan
            elif turn == 0 and side == (1 if passed else -1):
                pass
            elif hi[i] < enough[i]:
                found[i] = hi[i]
            elif lo[i] == 0 or hi[i] == np.inf:  # stride away until the root is bracketed
                searching[i], before[i] = True, shift[i]
                stride = 1 + 0.01 * 4.0 ** min(turn, 6)
                shift[i] = shift[i] / stride if passed else shift[i] * stride
            else:
                pair = (shift[i], before[i])
                guess = _estimate(
                    band.multiplicity, mode, lo[i], hi[i], pair, below[i], log_det[i], roots
                )
                if hi[i] - lo[i] <= TOLERANCE * hi[i]:
                    found[i] = min(max(guess, lo[i] * (1 + 1e-15)), hi[i] * (1 - 1e-15))
                    continue
                # As Brent does: bisect if the steps do not shrink, and never step too little.
                if abs(guess - shift[i]) > steps[i, BEFORE] / 2:
                    guess = (lo[i] + hi[i]) / 2
                least = 0.45 * TOLERANCE * hi[i]
                guess = min(max(guess, lo[i] + least), hi[i] - least)
                steps[i, BEFORE], steps[i, NOW] = steps[i, NOW], abs(guess - shift[i])
                searching[i], before[i], shift[i] = True, shift[i], guess
        if not searching.any():
            break
    found[searching] = np.nan
    return found
