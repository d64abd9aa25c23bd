"""Refuse a truss that cannot be analysed: a mechanism, or one too small or too tangled."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from domecore.definition import Definition
from domecore.eigen import factorise
from domecore.errors import InputError
from domecore.fem import elongation
from domecore.truss import Truss

MAX_ENVELOPE = 100_000_000  # entries of the stiffness matrix that a factorisation may fill


def require_sound(truss: Truss, definition: Definition) -> None:
    source, size = definition.source, int(truss.free.sum())
    for limit in definition.limits:
        if limit.mode > size:
            raise InputError(
                f"{source}: limits: there is no mode {limit.mode}; "
                f"the model has {size} degrees of freedom"
            )
    B = elongation(truss)
    K = (B.T @ B + 1e-14 * sparse.eye_array(size)).tocsr()
    order = reverse_cuthill_mckee(K, symmetric_mode=True)
    banded = K[order][:, order].sorted_indices()
    if np.sum(np.arange(size) - banded.indices[banded.indptr[:-1]]) > MAX_ENVELOPE:
        raise InputError(
            f"{source}: members: so many distant nodes are joined that the stiffness matrix "
            f"would fill more than the limit of {MAX_ENVELOPE:,} entries"
        )
    # Inverse iteration finds the softest motion; a mechanism is one that stretches no bar.
    solve = factorise(K).solve
    motion = np.random.default_rng(0).normal(size=size)
    for _ in range(12):
        motion = solve(motion)
        motion /= np.linalg.norm(motion)
    if np.linalg.norm(B @ motion) < 1e-8:
        moves = np.abs(truss.displacements(motion))
        moving = np.flatnonzero(moves.max(axis=1) > 1e-4 * moves.max())
        names = ", ".join(map(str, truss.numbers[moving[:8]]))
        more = f" and {len(moving) - 8} more" if len(moving) > 8 else ""
        axes = ", ".join("xyz"[i] for i in np.flatnonzero(moves.max(axis=0) > 1e-4 * moves.max()))
        raise InputError(
            f"{source}: the truss is a mechanism: node{'s' * (len(moving) > 1)} {names}{more} "
            f"can move in {axes} without stretching any member; add members or supports"
        )
