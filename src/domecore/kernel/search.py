"""The search for one eigenvalue of one design, told one count at a time.

It counts at its start, strides away until the eigenvalue is bracketed, and closes the bracket by
secants on each block's determinant. What it asks for next depends on its own counts alone.
"""

import math
from typing import Any

import numpy as np

from domecore.kernel.compiling import step

TOLERANCE = 1e-11  # relative width at which a bracket is closed
MAX_TURNS = 400
BELOW, BOTH, ABOVE = -1, 0, 1

SEARCH = np.dtype(
    [
        ("mode", np.int64),  # which eigenvalue, from 1
        ("side", np.int64),  # of the start; if the eigenvalue is on the other, the start is found
        ("enough", float),  # once the eigenvalue is known to be below this, a bound will do
        ("turn", np.int64),  # counts so far
        ("shift", float),  # where to count now
        ("shift_before", float),
        ("move", float),  # how far the last secant moved the shift
        ("move_before", float),
        ("lo", float),  # the bracket
        ("hi", float),
        ("found", float),  # NaN if a count was unreliable
        ("running", bool),
    ],
    align=True,
)
# What a search knows of each block: its eigenvalues below four shifts, and |det| at two.
BLOCK = np.dtype(
    [
        ("below", np.int64),
        ("below_before", np.int64),
        ("below_lo", np.int64),
        ("below_hi", np.int64),
        ("det", float),  # see counting.JOB
        ("exponent", np.int64),
        ("ratio", float),  # |det| at the shift before, over |det| now
        ("root", float),  # the guess at its eigenvalue in the bracket
        ("job", np.int64),  # which job answers for it in this round
    ]
)


@step
def prepare(search: Any, blocks: np.ndarray, goal: Any, enough: float, size: int) -> None:
    """Know nothing yet, except that a block has ``size`` eigenvalues."""
    search.mode, search.side, search.enough = goal.mode, goal.side, enough
    search.turn, search.shift = 0, goal.start
    search.move = search.move_before = math.inf
    search.lo, search.hi = 0.0, math.inf
    for h in range(len(blocks)):
        block = blocks[h]
        block.below, block.det, block.exponent = 0, 1.0, 0
        block.below_lo, block.below_hi = 0, size


@step
def is_open(block: Any) -> bool:
    """Only a block with an eigenvalue inside the bracket needs to be factorised again."""
    return block.below_hi > block.below_lo


@step
def advance(search: Any, blocks: np.ndarray, jobs: np.ndarray, multiplicity: np.ndarray) -> None:
    """Take in the counts at the present shift; then finish, or choose the next shift."""
    reliable = _read_counts(blocks, jobs)
    side = _narrow_bracket(search, blocks, multiplicity)
    if not reliable or search.turn == MAX_TURNS:
        _finish(search, math.nan)
    elif search.turn == 0 and side == -search.side:
        _finish(search, search.shift)
    elif search.hi < search.enough:
        _finish(search, search.hi)
    elif search.lo == 0 or search.hi == math.inf:
        _stride(search, side)
    else:
        _guess_roots(search, blocks)
        guess = _root_of_mode(search, blocks, multiplicity)
        if search.hi - search.lo <= TOLERANCE * search.hi:
            # Strictly inside, so that a limit which is missed never has a violation of 0.
            _finish(search, _clamp(guess, search.lo * (1 + 1e-15), search.hi * (1 - 1e-15)))
        else:
            _close_in(search, guess)
    search.turn += 1


@step
def _read_counts(blocks: np.ndarray, jobs: np.ndarray) -> bool:
    """Whether all of them are reliable."""
    reliable = True
    for h in range(len(blocks)):
        block = blocks[h]
        if is_open(block):
            job = jobs[block.job]
            block.below_before = block.below
            # Rounding must not make a count leave its bracket.
            block.below = _clamp(job.below, block.below_lo, block.below_hi)
            block.ratio = math.ldexp(block.det / job.det, block.exponent - job.exponent)
            block.det, block.exponent = job.det, job.exponent
            reliable &= not math.isnan(job.det)
        else:
            block.below = block.below_lo
    return reliable


@step
def _narrow_bracket(search: Any, blocks: np.ndarray, multiplicity: np.ndarray) -> int:
    """Make the shift one end of the bracket. Returns the side of it that the eigenvalue is on."""
    below = 0
    for h in range(len(blocks)):
        below += multiplicity[h] * blocks[h].below
    if below >= search.mode:
        search.hi = search.shift
        for h in range(len(blocks)):
            blocks[h].below_hi = blocks[h].below
        return BELOW
    search.lo = search.shift
    for h in range(len(blocks)):
        blocks[h].below_lo = blocks[h].below
    return ABOVE


@step
def _stride(search: Any, side: int) -> None:
    """Move towards the eigenvalue by 1%, 4%, 16% and so on, until it is bracketed."""
    stride = 1 + 0.01 * (1 << 2 * (search.turn if search.turn < 6 else 6))
    search.shift_before = search.shift
    search.shift = search.shift / stride if side == BELOW else search.shift * stride


@step
def _guess_roots(search: Any, blocks: np.ndarray) -> None:
    """By a secant on det, where a block has one eigenvalue in the bracket; else the middle."""
    for h in range(len(blocks)):
        block = blocks[h]
        block.root = math.inf
        if is_open(block):
            sign = 1 - 2 * ((block.below + block.below_before) & 1)
            root = search.shift - (search.shift - search.shift_before) / (1 - sign * block.ratio)
            alone = block.below_hi == block.below_lo + 1
            trusted = alone and search.lo <= root <= search.hi
            block.root = root if trusted else (search.lo + search.hi) / 2


@step
def _root_of_mode(search: Any, blocks: np.ndarray, multiplicity: np.ndarray) -> float:
    """Strike out the blocks' roots from the lowest up, until the mode is reached."""
    rank = search.mode
    for h in range(len(blocks)):
        rank -= multiplicity[h] * blocks[h].below_lo
    while True:
        lowest = 0
        for h in range(len(blocks)):
            if blocks[h].root < blocks[lowest].root:
                lowest = h
        block = blocks[lowest]
        if block.root == math.inf:
            return search.hi
        rank -= multiplicity[lowest] * (block.below_hi - block.below_lo)
        if rank <= 0:
            return block.root
        block.root = math.inf


@step
def _close_in(search: Any, guess: float) -> None:
    """As Brent does: bisect if the moves do not shrink, and never move too little."""
    if abs(guess - search.shift) > search.move_before / 2:
        guess = (search.lo + search.hi) / 2
    least = 0.45 * TOLERANCE * search.hi
    guess = _clamp(guess, search.lo + least, search.hi - least)
    search.move_before, search.move = search.move, abs(guess - search.shift)
    search.shift_before, search.shift = search.shift, guess


@step
def _finish(search: Any, found: float) -> None:
    search.found, search.running = found, False


@step
def _clamp(value: Any, low: Any, high: Any) -> Any:
    value = low if value < low else value
    return high if value > high else value
