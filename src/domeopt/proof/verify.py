"""Recheck a domeopt certificate with NumPy alone:  python verify.py CERTIFICATE.json

This file imports nothing from domeopt, and builds the whole truss anew from the certificate.

1. Cover. K and M commute with a turn by one sector, so every mode belongs to a harmonic h, and
   comes twice unless 2 h is a multiple of the sectors. A limit f_m >= a leaves room for only
   m - 1 modes below a. A case answers questions "has harmonic h a mode below limit i?", and
   the cases must be the leaves of a full tree of such answers.
2. Bound. If harmonic h has no mode below a, then u* (K - (2 pi a)^2 M) u >= 0 for every motion u
   of that harmonic. This cut is linear in the areas. Subtracting any non-negative multiples of
   cuts from the weight, and minimising over the area bounds, bounds the weight from below.
3. Design. Its frequencies, from the dense full model, must clear every limit.

The arithmetic is floating point. Each bound is lowered by MARGIN times the sum of the sizes of
its terms, and the design must clear each limit by MARGIN.
"""

import hashlib
import json
import sys
from pathlib import Path
from typing import Any

import numpy as np

MARGIN = 1e-9


class Rejected(Exception):
    pass


def require(condition: Any, complaint: str) -> None:
    if not condition:
        raise Rejected(complaint)


class Model:
    """All sectors of the truss. Node j of sector k is k * count + j, or j if it is on the axis."""

    def __init__(self, problem: dict[str, Any]) -> None:
        points = np.array(problem["nodes"], float)
        self.n, (count, dim) = problem["sectors"], points.shape
        self.axis = (np.hypot(*points.T[:2]) <= 1e-9 * np.abs(points).max()) & (self.n > 1)
        points[self.axis, :2] = 0
        c, s = (f(2 * np.pi * np.arange(self.n) / self.n) for f in (np.cos, np.sin))
        turns = np.array([[c, -s, 0 * c], [s, c, 0 * c], [0 * c, 0 * c, 1 + 0 * c]])
        self.turns = turns.transpose(2, 0, 1)[:, :dim, :dim]
        xyz = np.einsum("kab,jb->kja", self.turns, points).reshape(-1, dim)
        node = np.arange(self.n * count)
        node = np.where(self.axis[node % count], node % count, node)
        self.exists = node == np.arange(len(node))

        bars = {}
        for k in range(self.n):
            for a, b, group in problem["members"]:
                bars[tuple(sorted(node[(np.array([a, b]) - 1 + k * count) % len(node)]))] = group
        self.a, self.b = np.array(list(bars)).T
        self.group = np.array(list(bars.values())) - 1
        length = np.linalg.norm(xyz[self.b] - xyz[self.a], axis=1)
        self.along = (xyz[self.b] - xyz[self.a]) / length[:, None]
        self.stiffness = 1e-4 * problem["youngs_modulus"] / length  # per cm2 of area
        self.mass = 1e-4 * problem["density"] * length
        self.coupling = {"consistent": 1 / 6, "lumped": 0}[problem["mass_matrix"]]
        self.weights = np.bincount(self.group, self.mass)
        names = [str(j + 1) for j in range(count)]
        held = [problem["supports"].get(name, "") for name in names]
        self.free = np.array([[d not in fixed for d in "xyz"[:dim]] for fixed in held])
        self.added = np.tile([problem["added_mass"].get(name, 0) for name in names], self.n)
        require(self.n < 3 or not np.ptp(1 * self.free[self.axis, :2], axis=1).any(), "no symmetry")

    def energies(self, h: int, vector: np.ndarray) -> tuple[np.ndarray, np.ndarray, float]:
        """u* K u and u* M u per cm2 of each group, and of the added masses, in harmonic h."""
        wave = np.exp(2j * np.pi * h * np.arange(self.n) / self.n)
        u = np.einsum("k,kab,jb->kja", wave, self.turns, vector * self.free)
        u[:, self.axis] = u[:, self.axis].mean(axis=0)  # the part that all sectors agree on
        u = u.reshape(-1, u.shape[2])
        a, b = u[self.a], u[self.b]
        k = self.stiffness * np.abs(((b - a) * self.along).sum(axis=1)) ** 2
        m = (np.abs(a) ** 2 + np.abs(b) ** 2) / 2 - self.coupling * np.abs(b - a) ** 2
        added = (self.added * self.exists) @ (np.abs(u) ** 2).sum(axis=1)
        return np.bincount(self.group, k), np.bincount(self.group, self.mass * m.sum(axis=1)), added

    def frequencies(self, areas: np.ndarray) -> np.ndarray:
        count, dim = self.free.shape
        K, M = np.zeros((2, self.n * count, dim, self.n * count, dim))
        for i, area in enumerate(areas[self.group]):
            for p in self.a[i], self.b[i]:
                for q in self.a[i], self.b[i]:
                    # Each node moves along the axes of its own sector.
                    P, Q = self.turns[p // count], self.turns[q // count]
                    k = np.outer(self.along[i] @ P, self.along[i] @ Q) * (1 if p == q else -1)
                    m = P.T @ Q * (1 / 2 - self.coupling if p == q else self.coupling)
                    K[p, :, q] += area * self.stiffness[i] * k
                    M[p, :, q] += area * self.mass[i] * m
        free = (np.tile(self.free, (self.n, 1)) & self.exists[:, None]).ravel()
        K, M = (A.reshape(len(free), -1)[np.ix_(free, free)] for A in (K, M))
        M += np.diag(np.repeat(self.added, dim)[free])
        inverse = np.linalg.inv(np.linalg.cholesky(K))
        return np.linalg.eigvalsh(inverse @ M @ inverse.T)[::-1] ** -0.5 / (2 * np.pi)


def covers(paths: list[list[Any]]) -> bool:
    """Whether lists of answers [harmonic, mode, below] are the leaves of one full tree."""
    if not paths or [] in paths:
        return bool(paths)
    question = paths[0][0][:2]
    branches = ([p[1:] for p in paths if p[0] == [*question, below]] for below in (True, False))
    return all(map(covers, branches))


def floor(problem: dict[str, Any], answers: list[Any], h: int) -> float:
    """A frequency below which harmonic h has no mode, in any feasible design of this case."""
    minima = {limit["mode"]: limit["min"] for limit in problem["limits"] if "min" in limit}
    n, floors = problem["sectors"], [0.0]
    require(all(g in range(n // 2 + 1) for g in [h, *(a[0] for a in answers)]), "no such harmonic")
    for mode, hertz in minima.items():
        low = {g for g, m, below in answers if below and minima.get(m, np.inf) <= hertz}
        crowded = h not in low and sum(2 if 2 * g % n else 1 for g in low | {h}) >= mode
        if crowded or [h, mode, False] in answers:
            floors.append(hertz)
    return max(floors)


def case_bound(problem: dict[str, Any], model: Model, case: dict[str, Any]) -> float:
    lower, upper = problem["area_bounds"]
    slope, constant, size = model.weights.copy(), 0.0, upper * model.weights.sum()
    for cut in case["cuts"]:
        y, h = cut["multiplier"], cut["harmonic"]
        require(y >= 0, "a multiplier is negative")
        s = (2 * np.pi * floor(problem, case["answers"], h)) ** 2
        k, m, added = model.energies(h, np.array(cut["real"]) + 1j * np.array(cut["imag"]))
        slope -= y * (k - s * m)
        constant += y * s * added
        size += y * (upper * (k + s * m).sum() + s * added)
    return float(constant + np.minimum(slope * lower, slope * upper).sum() - MARGIN * size)


def verify(certificate: dict[str, Any]) -> str:
    """Return what the certificate proves, or raise Rejected."""
    require(certificate["format"] == "domeopt-certificate", "not a certificate")
    require(certificate["version"] == 1, "written by a newer domeopt")
    problem, cases = certificate["problem"], certificate["cases"]
    digest = hashlib.sha256(json.dumps(problem, sort_keys=True).encode()).hexdigest()
    require(digest == certificate["problem_sha256"], "the problem has been changed")
    model, (lower, upper) = Model(problem), problem["area_bounds"]

    require(covers([case["answers"] for case in cases]), "a case is missing")
    bounds = [case_bound(problem, model, case) for case in cases]
    for i, (bound, case) in enumerate(zip(bounds, cases, strict=True), 1):
        require(abs(bound - case["bound"]) <= MARGIN * abs(bound), f"case {i} gives {bound} kg")
    bound = certificate["lower_bound"]
    require(np.isfinite([bound, *bounds]).all(), "a bound is not finite")
    require(bound <= min(bounds) + MARGIN * abs(bound), "the cases do not give the lower bound")
    claim = f"no feasible design weighs less than {np.floor(1e4 * min(bounds)) / 1e4:.4f} kg"
    if min(bounds) > upper * model.weights.sum():
        claim = "no design within the area bounds meets the limits"
    if certificate["areas"] is None:
        return claim

    areas = np.array(certificate["areas"], float)
    require(((lower <= areas) & (areas <= upper)).all(), "an area is outside its bounds")
    weight, f = model.weights @ areas, model.frequencies(areas)
    require(abs(weight - certificate["weight"]) <= MARGIN * weight, f"the design is {weight} kg")
    for limit in problem["limits"]:
        least, most = limit.get("min", 0) * (1 + MARGIN), limit.get("max", np.inf) * (1 - MARGIN)
        require(least <= f[limit["mode"] - 1] <= most, f"the design violates {limit}")
    return f"{claim}, and a feasible one weighs {weight:.4f} kg"


if __name__ == "__main__":
    try:
        print("verified:", verify(json.loads(Path(sys.argv[1]).read_bytes())))
    except (Rejected, OSError, ValueError, LookupError, TypeError) as error:
        sys.exit(f"REJECTED: {error}")
