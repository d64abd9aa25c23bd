"""Recheck a domeopt certificate with NumPy alone:  python verify.py CERTIFICATE.json[.gz]

This file imports nothing from domeopt, and builds the whole truss anew from the certificate.
Below, A = K - (2 pi a)^2 M for a limit f_m >= a. It is linear in the areas.

1. Symmetry. A turn by one sector must map the truss onto itself. Then every mode belongs to a
   harmonic h, and comes twice unless 2 h is a multiple of the sectors.
2. Cover. The limit leaves room for only m - 1 modes below a. A case answers questions "has
   harmonic h a mode below limit i?", and the cases must be the leaves of a full tree of answers.
3. Cuts. If harmonic h has no mode below a, then u* A u >= 0 for every motion u of that harmonic.
4. Splits. Take k motions of one harmonic, add minus their sum, and let b_ij = -Re z_i* A z_j.
   For v = sum c_i z_i, v* A v is the sum over i < j of b_ij (c_i - c_j)^2. If every b_ij were
   negative, A would be negative on k dimensions, and k modes would lie below a. Where there is
   no room for them, the largest b_ij is >= 0. A split has a child for each that may be the largest.
5. Bound. Cuts and splits are linear inequalities in the areas. Subtracting any non-negative
   multiples of them from the weight, and minimising over the area bounds, bounds it from below.
6. Design. Its frequencies, from the dense full model, must clear every limit.

The arithmetic is floating point. Each bound is lowered by MARGIN times the sum of the sizes of
its terms, and the design must clear each limit by MARGIN.
"""

import gzip
import hashlib
import json
import sys
import zlib
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

MARGIN = 1e-9
EXACT = 1e-11  # of the truss's extent: how far a turned node may miss its copy
# What reading a malformed certificate may raise.
DAMAGE: tuple[type[Exception], ...] = (ValueError, LookupError, TypeError, AttributeError)
DAMAGE += (ArithmeticError, RecursionError, OSError, EOFError, zlib.error)

Json = dict[str, Any]


class Rejected(Exception):
    pass


def require(condition: Any, complaint: str) -> None:
    """Conditions say what must hold, never what must not, so that a NaN fails them."""
    if not condition:
        raise Rejected(complaint)


def in_3d(rows: Any) -> np.ndarray:
    rows = np.asarray(rows)
    return np.pad(rows, [(0, 0)] * (rows.ndim - 1) + [(0, 3 - rows.shape[-1])])


def turns_about_z(n: int) -> np.ndarray:
    c, s = (f(2 * np.pi * np.arange(n) / n) for f in (np.cos, np.sin))
    return np.array([[c, -s, 0 * c], [s, c, 0 * c], [0 * c, 0 * c, 1 + 0 * c]]).transpose(2, 0, 1)


class Truss:
    """All sectors of the problem. ``orbit[k, j]`` is the node that is copy k of its node j.

    A design x has an area for each group, between ``lower`` and ``upper``, which are equal if it
    is fixed. Its last entry is 1, and multiplies the added masses.
    """

    def __init__(self, problem: Json) -> None:
        points, n = in_3d(np.array(problem["nodes"], float)), problem["sectors"]
        count, dim = len(points), len(problem["nodes"][0])
        on_axis = (np.hypot(*points.T[:2]) <= 1e-9 * np.abs(points).max()) & (n > 1)
        points[on_axis, :2] = 0
        numbers = np.arange(count) + count * np.outer(np.arange(n), ~on_axis)
        kept, node = np.unique(numbers.ravel(), return_inverse=True)
        self.orbit, (sector, origin) = node.reshape(n, count), np.divmod(kept, count)
        self.frames = turns_about_z(n)[sector]  # a node is held along the axes of its own sector
        self.xyz = np.einsum("nab,nb->na", self.frames, points[origin])
        held = [problem["supports"].get(str(j + 1), "") for j in origin]
        self.free = in_3d([[d not in fixed for d in "xyz"[:dim]] for fixed in held])
        self.added = np.array([problem["added_mass"].get(str(j + 1), 0) for j in origin], float)

        bars: dict[tuple[int, ...], int] = {}  # one along or across the axis is its own copy
        for i, (a, b, _) in sorted(enumerate(problem["members"]), key=lambda row: row[1][2]):
            for ends in node[(np.array([a, b]) - 1 + count * np.arange(n)[:, None]) % len(node)]:
                require(bars.setdefault(tuple(sorted(ends)), i) == i, "a member is repeated")
        (self.a, self.b), member = np.array(list(bars)).T, list(bars.values())
        self.group = np.array(problem["members"])[member, 2] - 1
        self.modulus, self.density = (
            np.broadcast_to(problem[key], len(problem["members"]))[member]
            for key in ("youngs_modulus", "density")
        )
        self.length = np.linalg.norm(self.xyz[self.b] - self.xyz[self.a], axis=1)
        self.along = (self.xyz[self.b] - self.xyz[self.a]) / self.length[:, None]
        self.stiffness = 1e-4 * self.modulus / self.length  # per cm2 of area
        self.mass = 1e-4 * self.density * self.length
        self.coupling = {"consistent": 1 / 6, "lumped": 0}[problem["mass_matrix"]]

        groups, self.first_bars = np.unique(self.group, return_index=True)
        require((groups == np.arange(len(groups))).all(), "a group has no member")
        own = [problem.get("groups", {}).get(str(g + 1), {}) for g in groups]
        box = [[g["area"]] * 2 if "area" in g else (problem | g)["area_bounds"] for g in own]
        self.lower, self.upper = np.array([*box, [1, 1]], float).T
        self.variable = np.array([*("area" not in g for g in own), False])
        self.weights = np.append(np.bincount(self.group, self.mass), 0)
        positive = np.concatenate([self.stiffness, self.mass, self.lower])
        not_negative = np.concatenate([self.added, self.upper - self.lower])
        require(positive.min() > 0 and not_negative.min() >= 0, "the problem is not physical")

    def design(self, areas: Any) -> np.ndarray:
        x = self.lower.copy()
        x[self.variable] = np.reshape(areas, self.variable.sum())
        return x

    def energies(self, u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """k and m such that u* K u = k @ x and u* M u = m @ x, for motions u (nodes, 3, count)."""
        square, relative = (np.abs(u) ** 2).sum(axis=1), u[self.b] - u[self.a]
        stretch = np.einsum("ba,bav->bv", self.along, relative)
        inertia = (square[self.a] + square[self.b]) / 2
        inertia -= self.coupling * (np.abs(relative) ** 2).sum(axis=1)
        k = np.add.reduceat(self.stiffness[:, None] * np.abs(stretch) ** 2, self.first_bars)
        m = np.add.reduceat(self.mass[:, None] * inertia, self.first_bars)
        return np.vstack([k, 0 * k[0]]).T, np.vstack([m, self.added @ square]).T

    def frequencies(self, x: np.ndarray) -> np.ndarray:
        size = self.free.sum()
        dof = np.where(self.free, np.cumsum(self.free).reshape(-1, 3) - 1, size)
        K, M = np.zeros((2, size + 1, size + 1))  # the last row and column gather what is held
        stiffness, mass = (x[self.group] * per_area for per_area in (self.stiffness, self.mass))
        for p, sign_p in (self.a, -1), (self.b, 1):
            for q, sign_q in (self.a, -1), (self.b, 1):
                P, Q, places = self.frames[p], self.frames[q], (dof[p, :, None], dof[q, None])
                k = np.einsum("b,bc,bci,bd,bdj->bij", stiffness, self.along, P, self.along, Q)
                m = np.einsum("b,bci,bcj->bij", mass, P, Q)
                np.add.at(K, places, k * sign_p * sign_q)
                np.add.at(M, places, m * (1 / 2 - self.coupling if p is q else self.coupling))
        np.add.at(M, (dof, dof), self.added[:, None])
        inverse = np.linalg.inv(np.linalg.cholesky(K[:-1, :-1]))
        return np.linalg.eigvalsh(inverse @ M[:-1, :-1] @ inverse.T)[::-1] ** -0.5 / (2 * np.pi)


class Model(Truss):
    """The truss with its limits and its harmonics, once its symmetry has been checked."""

    def __init__(self, problem: Json, symmetry: Json | None = None) -> None:
        super().__init__(problem)
        self.minima = {x["mode"]: x["min"] for x in problem["limits"] if "min" in x}
        modes = range(1, self.free.sum() + 1)
        require(all(x["mode"] in modes for x in problem["limits"]), "a limit is on no mode")
        require(all(hertz > 0 for hertz in self.minima.values()), "a limit is not positive")
        axis = 2
        if symmetry is not None:
            require(problem["sectors"] == 1, "two symmetries are given")
            axis, self.orbit = symmetry["axis"], np.array(symmetry["nodes"])
        order = [(axis + i) % 3 for i in (1, 2, 3)]  # the sector's axes among the truss's
        self.n, self.moving = len(self.orbit), self.free[self.orbit[0]][:, order]
        self.turns = np.eye(3)[:, order] @ turns_about_z(self.n)
        if symmetry is not None or self.n > 1:
            self.require_symmetric()

    def require_symmetric(self) -> None:
        turn, following = self.turns[1] @ self.turns[0].T, np.roll(self.orbit, -1, axis=0)
        to = np.full(len(self.xyz), -1)  # the node that a turn takes each node to
        to[self.orbit] = following
        one_to_one = sorted(to) == list(range(len(to))) and (to[self.orbit] == following).all()
        require(one_to_one, "no symmetry of the node numbers")
        xyz = self.xyz - self.xyz.mean(axis=0)
        miss = min(EXACT * np.ptp(xyz, axis=0).max(), MARGIN * self.length.min())
        require(np.abs(xyz @ turn.T - xyz[to]).max() <= miss, "no symmetry of the nodes")
        require((self.added == self.added[to]).all(), "no symmetry of the masses")
        onto_free = np.einsum("nab,nb,ncb->nac", self.frames, self.free, self.frames)
        turned = turn @ onto_free @ turn.T
        require(np.abs(turned - onto_free[to]).max() <= EXACT, "no symmetry of the supports")
        area = np.where(self.variable[self.group], self.group, -self.lower[self.group])  # or fixed
        ends, kind = np.c_[self.a, self.b], np.c_[area, self.modulus, self.density]
        before, after = (set(map(tuple, np.c_[np.sort(e), kind])) for e in (ends, to[ends]))
        require(before == after, "no symmetry of the members, groups or materials")

    def copies(self, h: int) -> int:
        require(h in range(self.n // 2 + 1), "no such harmonic")
        return 2 if 2 * h % self.n else 1

    def motions(self, h: int, vectors: np.ndarray) -> np.ndarray:
        """Spread vectors over the first sector's free directions round the truss, in harmonic h.

        Only a harmonic that comes twice has complex motions: real parts, then imaginary ones.
        """
        wave = np.exp(2j * np.pi * h * np.arange(self.n) / self.n)
        parts = vectors.T.reshape(self.copies(h), self.moving.sum(), len(vectors))
        values, wave = (
            (parts[0] + 1j * parts[1], wave) if len(parts) == 2 else (parts[0], wave.real)
        )
        first = np.zeros((*self.moving.shape, len(vectors)), wave.dtype)
        first[self.moving] = values
        spread = (wave[:, None, None] * self.turns)[:, None] @ first
        u = np.zeros((len(self.xyz), *first.shape[1:]), wave.dtype)
        u[self.orbit] = spread
        if self.orbit.size > len(u):  # the sectors share a node, and must agree on its motion
            miss = np.abs(u[self.orbit] - spread) <= EXACT * np.abs(values).max(axis=0)
            require(miss.all(), "a motion is not of its harmonic")
        return u

    def forms(self, h: int, hertz: float, y: np.ndarray, z: np.ndarray) -> np.ndarray:
        """A row for each pair of vectors: b such that -Re y* A z = b @ x, and then its size."""
        k, m = self.energies(self.motions(h, np.vstack([y - z, y + z]) / 2))
        inertia = (2 * np.pi * hertz) ** 2 * m
        value, size, count = k - inertia, (k + inertia) @ self.upper, len(y)
        return np.column_stack([value[:count] - value[count:], size[:count] + size[count:]])

    def low(self, answers: list[Any], mode: int) -> set[int]:
        """The harmonics that the answers give a mode below the limit on ``mode``."""
        hertz = self.minima[mode]
        return {h for h, m, below in answers if below and self.minima.get(m, np.inf) <= hertz}

    def no_room(self, answers: list[Any], mode: int, dimensions: dict[int, int]) -> bool:
        """Whether A negative on so many real dimensions of each harmonic would break the limit."""
        below = dict.fromkeys(self.low(answers, mode), 1) | dimensions
        return sum(count + count % self.copies(h) for h, count in below.items()) >= mode

    def floor(self, answers: list[Any], h: int) -> float:
        """A frequency below which harmonic h has no mode, in any feasible design of this case."""
        floors = [0.0]
        for mode, hertz in self.minima.items():
            crowded = h not in self.low(answers, mode) and self.no_room(answers, mode, {h: 1})
            if crowded or [h, mode, False] in answers:
                floors.append(hertz)
        return max(floors)


def covers(paths: list[list[Any]]) -> bool:
    """Whether lists of answers [harmonic, mode, below] are the leaves of one full tree."""
    if not paths or [] in paths:
        return bool(paths)
    question = paths[0][0][:2]
    branches = ([p[1:] for p in paths if p[0] == [*question, below]] for below in (True, False))
    return all(map(covers, branches))


@cache
def _pairing(k: int) -> np.ndarray:
    corners = np.vstack([np.eye(k), -np.ones(k)])
    return corners[np.array(np.triu_indices(k + 1, 1))]


def pairs(vectors: Any) -> np.ndarray:
    """z_i and z_j for i < j, as (2, pairs, size). The vectors are whole, so the sums are exact."""
    z = np.array(vectors)
    whole = z.ndim == 2 and z.dtype.kind == "i" and np.abs(1.0 * z).max() < 2**40
    require(whole, "a split is not a list of vectors of whole numbers")
    return _pairing(len(z)) @ z


class Case:
    """Walks the tree of one case, and notes which inequalities each leaf uses."""

    def __init__(self, model: Model, case: Json) -> None:
        self.model, self.answers = model, case["answers"]
        self.count = 1  # of forms, which are numbered as they are met; form 0 is nil
        self.wanted: dict[tuple[int, float], list[tuple[range, np.ndarray]]] = {}
        self.holding: list[tuple[int, int]] = []  # (p, q) says that form p >= form q
        self.used: list[tuple[int, int]] = []
        self.leaves: list[list[float]] = []  # the multipliers of each, in the order of ``used``
        for h, vectors in case["cuts"]:
            v = np.array(vectors, float)
            numbers = self.number(h, model.floor(self.answers, h), np.array([v, -v]))
            self.holding += [(p, 0) for p in numbers]
        self.walk(case["tree"])

    def number(self, h: int, hertz: float, paired: np.ndarray) -> range:
        numbers = range(self.count, self.count + paired.shape[1])
        self.wanted.setdefault((h, hertz), []).append((numbers, paired))
        self.count = numbers.stop
        return numbers

    def walk(self, node: Json) -> None:
        if "children" not in node:
            require(len(node["rows"]) == len(node["multipliers"]), "a multiplier is missing")
            self.used += [self.holding[row] for row in node["rows"]]
            self.leaves.append(node["multipliers"])
            return
        mode, blocks = node["mode"], dict(node["vectors"])
        dimensions = {h: len(vectors) for h, vectors in blocks.items()}
        require(self.model.no_room(self.answers, mode, dimensions), "a split has too few vectors")
        hertz = self.model.minima[mode]
        rivals = [p for h, z in blocks.items() for p in self.number(h, hertz, pairs(z))]
        require(len(node["children"]) == len(rivals), "a child is missing")
        for largest, child in zip(rivals, node["children"], strict=True):
            self.holding += [(largest, 0 if p == largest else p) for p in rivals]
            self.walk(child)
            del self.holding[-len(rivals) :]

    @np.errstate(all="raise")  # the margin does not cover numbers that underflow
    def bound(self) -> float:
        """The least bound of the leaves, all computed at once."""
        model, leaves = self.model, len(self.leaves)
        forms = np.zeros((self.count, len(model.weights) + 1))
        step = 1 + 20_000 // len(model.group)  # pairs at a time, to keep the arrays small
        for (h, hertz), wanted in self.wanted.items():
            numbers = [p for some, _ in wanted for p in some]
            paired = np.concatenate([some for _, some in wanted], axis=1)
            for i in range(0, len(numbers), step):
                forms[numbers[i : i + step]] = model.forms(h, hertz, *paired[:, i : i + step])

        y = np.array([value for values in self.leaves for value in values], float)
        require((y >= 0).all(), "a multiplier is negative")
        leaf = np.repeat(np.arange(leaves), [len(values) for values in self.leaves])
        p, q = np.array(self.used, int).reshape(-1, 2).T
        *columns, size = forms.T.copy()
        sizes = model.weights @ model.upper + np.bincount(leaf, y * (size[p] + size[q]), leaves)
        bounds = -MARGIN * sizes
        for g, b in enumerate(columns):
            slope = model.weights[g] - np.bincount(leaf, y * (b[p] - b[q]), leaves)
            bounds += np.minimum(slope * model.lower[g], slope * model.upper[g])
        return float(bounds.min())


def from_version_1(model: Model, case: Json) -> Json:
    """A case of version 1 is a single leaf, with one cut for each multiplier."""
    cuts, multipliers = [], [cut["multiplier"] for cut in case["cuts"]]
    for cut in case["cuts"]:
        parts = in_3d([cut["real"], cut["imag"]])[: model.copies(cut["harmonic"])]
        cuts.append([cut["harmonic"], [parts[:, model.moving].ravel()]])
    return case | {"cuts": cuts, "tree": {"rows": range(len(cuts)), "multipliers": multipliers}}


def verify(certificate: Json) -> str:
    """Return what the certificate proves, or raise Rejected."""
    require(certificate["format"] == "domeopt-certificate", "not a certificate")
    require(certificate["version"] in (1, 2), "written by a newer domeopt")
    problem, cases = certificate["problem"], certificate["cases"]
    digest = hashlib.sha256(json.dumps(problem, sort_keys=True).encode()).hexdigest()
    require(digest == certificate["problem_sha256"], "the problem has been changed")
    require("shape" not in problem, "its problem has shape variables, which no bound covers")
    require(isinstance(certificate.get("fixed_shape", {}), dict), "fixed_shape is no table")
    model = Model(problem, certificate.get("symmetry"))
    if certificate["version"] == 1:
        cases = [from_version_1(model, case) for case in cases]

    require(covers([case["answers"] for case in cases]), "a case is missing")
    bounds = [Case(model, case).bound() for case in cases]
    for i, (bound, case) in enumerate(zip(bounds, cases, strict=True), 1):
        require(abs(bound - case["bound"]) <= MARGIN * abs(bound), f"case {i} gives {bound} kg")
    bound = certificate["lower_bound"]
    require(np.isfinite([bound, *bounds]).all(), "a bound is not finite")
    require(bound <= min(bounds) + MARGIN * abs(bound), "the cases do not give the lower bound")
    claim = f"no feasible design weighs less than {np.floor(1e4 * min(bounds)) / 1e4:.4f} kg"
    if min(bounds) > model.weights @ model.upper:
        claim = "no design within the area bounds meets the limits"
    if certificate.get("fixed_shape"):
        claim = f"at one fixed shape only, {claim}"
    if certificate["areas"] is None:
        return claim

    x = model.design(certificate["areas"])
    require(((model.lower <= x) & (x <= model.upper)).all(), "an area is outside its bounds")
    weight, f = model.weights @ x, model.frequencies(x)
    require(abs(weight - certificate["weight"]) <= MARGIN * weight, f"the design is {weight} kg")
    for limit in problem["limits"]:
        least, most = limit.get("min", 0) * (1 + MARGIN), limit.get("max", np.inf) * (1 - MARGIN)
        require(least <= f[limit["mode"] - 1] <= most, f"the design violates {limit}")
    return f"{claim}, and a feasible one weighs {weight:.4f} kg"


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__.splitlines()[0])
    try:
        text = Path(sys.argv[1]).read_bytes()
        text = gzip.decompress(text) if text.startswith(b"\x1f\x8b") else text
        print("verified:", verify(json.loads(text)))
    except Rejected as error:
        sys.exit(f"REJECTED: {error}")
    except DAMAGE as error:
        sys.exit(f"REJECTED: damaged, or not a certificate ({error!r})")
