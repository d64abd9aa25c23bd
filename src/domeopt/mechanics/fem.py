"""The full finite-element model of pin-jointed bars: the reference for every faster path."""

import numpy as np
from scipy import sparse

from domeopt.files.definition import Definition
from domeopt.geometry.stability import elongation, end_motion
from domeopt.geometry.truss import Truss

CM2 = 1e-4  # m²
# A bar's mass matrix is rho A L [[a I, b I], [b I, a I]].
MASS_SHARES = {"consistent": (1 / 3, 1 / 6), "lumped": (1 / 2, 0.0)}


def assemble(
    truss: Truss, definition: Definition, areas: np.ndarray
) -> tuple[sparse.csr_array, sparse.csr_array]:
    """K and M of Eq. 9 over the free degrees of freedom, for areas (D,) in cm²."""
    content, dim = definition.content, truss.nodes.shape[1]
    A, L = CM2 * areas[truss.group], truss.lengths
    B = elongation(truss)
    K = B.T @ sparse.diags_array(content["youngs_modulus"] * A / L) @ B

    a, b = MASS_SHARES[content["mass_matrix"]]
    mass = sparse.diags_array(np.repeat(content["density"] * A * L, dim))
    P, Q = end_motion(truss, 0), end_motion(truss, 1)
    M = P.T @ mass @ (a * P + b * Q) + Q.T @ mass @ (a * Q + b * P)
    M += sparse.diags_array(np.repeat(truss.added_mass, dim)[truss.free.ravel()])
    return K.tocsr(), M.tocsr()


def hertz(eigenvalues: np.ndarray) -> np.ndarray:
    return np.sqrt(eigenvalues) / (2 * np.pi)


def eigenvalue(frequency: float) -> float:
    return (2 * np.pi * frequency) ** 2
