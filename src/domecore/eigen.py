"""The lowest eigenpairs of K v = λ M v, by LAPACK when small and by ARPACK when large."""

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import LinearOperator, SuperLU, eigsh, splu

DENSE_SIZE = 300


def lowest(
    K: np.ndarray | sparse.sparray, M: np.ndarray | sparse.sparray, count: int
) -> tuple[np.ndarray, np.ndarray]:
    """Ascending eigenvalues (count,) and M-normalised vectors (size, count)."""
    size = K.shape[0]
    if sparse.issparse(K) and size > max(DENSE_SIZE, 4 * count):
        return _lanczos(K, M, count)
    K, M = (A if isinstance(A, np.ndarray) else A.toarray() for A in (K, M))
    # The largest eigenvalues of the reversed pencil keep their relative accuracy.
    inverse, vectors = linalg.eigh(
        M, K, subset_by_index=(size - count, size - 1), check_finite=False
    )
    return 1 / inverse[::-1], (vectors / np.sqrt(inverse))[:, ::-1]


def factorise(matrix: sparse.sparray) -> SuperLU:
    """Factorise with diagonal pivots only, whose signs are then those of the eigenvalues."""
    return splu(matrix.tocsc(), "COLAMD", diag_pivot_thresh=0, options={"SymmetricMode": True})


def _lanczos(K: sparse.sparray, M: sparse.sparray, count: int) -> tuple[np.ndarray, np.ndarray]:
    size = K.shape[0]
    inverse = LinearOperator(K.shape, factorise(K).solve, dtype=K.dtype)
    rng = np.random.default_rng(0)
    for attempt in range(6):
        wanted = min((count + 3) * 2**attempt, size - 2)
        V = eigsh(K, wanted, M, sigma=0, OPinv=inverse, v0=rng.normal(size=size))[1]
        values, mix = linalg.eigh(V.conj().T @ (K @ V), V.conj().T @ (M @ V))
        # ARPACK can drop one of two equal eigenvalues, so count them by Sylvester's law.
        gaps = values[count:] / values[count - 1 : -1]
        shift = values[count - 1] * (1 - 1e-7)
        if gaps.max() > 1 + 1e-6:
            shift = values[count - 1 + gaps.argmax()] * np.sqrt(gaps.max())
        if np.sum(factorise(K - shift * M).U.diagonal().real < 0) == np.sum(values < shift):
            return values[:count], (V @ mix)[:, :count]
    raise ArithmeticError(f"the lowest {count} eigenvalues could not be told apart")
