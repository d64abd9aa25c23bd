"""Check a domeopt certificate with NumPy alone:  python verify.py CERTIFICATE.json[.gz]

This file imports nothing from domeopt, and builds the whole truss anew from the certificate.
It proves that no feasible design weighs less than a bound, and that one design is feasible.
Every inequality that it uses is stated and proved in docs/proof.md, under these numbers:

1. Arithmetic. Each real number is enclosed in a ball, which bounds every rounding error.
2. Symmetry. A turn by one sector maps an ideal truss onto itself. So its motions fall into
   harmonics h (waves around the axis), whose modes come in pairs unless 2 h = 0 or n.
3. Ideal truss. If the file's truss is only nearly the ideal one, each limit is lowered a little.
4. Cases. A limit f_m >= a leaves room for only m - 1 modes below a. A case answers questions
   "has harmonic h a mode below this limit?". The cases must be the leaves of a full tree.
5. Cuts. Let A = K - (2 pi a)^2 M, which is linear in the areas. If harmonic h has no mode
   below a, then u' A u >= 0 for every motion u of that harmonic.
6. Splits. Take k motions z_i, add minus their sum, and let b_ij = -z_i' A z_j. If every b_ij
   were negative, k modes would lie below a. Where there is no room for them, the largest b_ij
   is >= 0. A split has a child for each b_ij that may be the largest.
7. Bound. Subtract non-negative multiples of these linear inequalities from the weight. The
   minimum of the result over the area bounds is a lower bound on the weight.
8. Design. If A is positive definite on all motions but m - 1, then f_m > a. If it is negative
   definite on m motions, then f_m < a.

Assumed: IEEE 754 doubles, rounded to nearest, and the ordinary matrix product (not Strassen's).
"""

import gzip
import hashlib
import json
import sys
import zlib
from collections.abc import Callable, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal, localcontext
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

EPS = 2.0**-52  # twice the largest relative error of one rounding
TINY = 2.0**-500  # more than underflow can lose in any operation
PI = Fraction("3.14159265358979323846")  # within 1e-20
NEARLY = 1e-10  # of the truss's extent: a node that is further from its ideal place is an error
MAX_NODES, MAX_BARS = 800, 4000  # of a truss whose eigenvalues are counted; the count is dense
MAX_SECTORS = 1000  # as in a problem file
CLEARANCE = 1e-9  # by which floating-point frequencies must meet a limit, if there is no count
# What reading a malformed certificate may raise.
DAMAGE: tuple[type[Exception], ...] = (ValueError, LookupError, TypeError, AttributeError)
DAMAGE += (ArithmeticError, RecursionError, OSError, EOFError, zlib.error)
SIDES = {"min": ">=", "max": "<="}
UNDECIDED = "UNDECIDED: the verifier can neither confirm nor refute the certificate"
ONLY_THE_BOUND = "only the bound is proved"
NOT_COUNTED = (
    "These enclosures are rigorous, but the check that the design is feasible is not: its "
    "frequencies were computed in plain floating point. The rigorous count is made for at most "
    f"{MAX_NODES} nodes and {MAX_BARS} bars."
)

Json = dict[str, Any]


class Rejected(Exception):
    pass


def require(condition: Any, complaint: str) -> None:
    """Conditions say what must hold, never what must not, so that a NaN fails them."""
    if not np.all(condition):
        raise Rejected(complaint)


class Ball:
    """An array of real numbers, each of which lies within ``rad`` of ``mid`` (step 1)."""

    def __init__(self, mid: Any, rad: Any) -> None:
        self.mid, self.rad = mid, rad

    @property
    def low(self) -> Any:
        return np.nextafter(self.mid - self.rad, -np.inf)

    @property
    def high(self) -> Any:
        return np.nextafter(self.mid + self.rad, np.inf)

    @property
    def largest(self) -> Any:
        """An upper bound on the absolute value."""
        return np.nextafter(abs(self.mid) + self.rad, np.inf)

    @property
    def T(self) -> "Ball":
        return Ball(self.mid.T, self.rad.T)

    def reshape(self, *shape: int) -> "Ball":
        return Ball(self.mid.reshape(shape), self.rad.reshape(shape))

    def __getitem__(self, index: Any) -> "Ball":
        return Ball(self.mid[index], self.rad[index])

    def __neg__(self) -> "Ball":
        return Ball(-self.mid, self.rad)

    def __add__(self, other: "Ball") -> "Ball":
        mid = self.mid + other.mid
        return rounded(mid, self.rad + other.rad, abs(mid))

    def __sub__(self, other: "Ball") -> "Ball":
        return self + -other

    def __mul__(self, other: "Ball") -> "Ball":
        mid = self.mid * other.mid
        spread = abs(self.mid) * other.rad + self.rad * (abs(other.mid) + other.rad)
        return rounded(mid, spread, abs(mid))

    def __matmul__(self, other: "Ball") -> "Ball":
        left, right = abs(self.mid), abs(other.mid)
        spread = left @ other.rad + self.rad @ (right + other.rad)
        return rounded(self.mid @ other.mid, spread, left @ right, terms=left.shape[-1])

    def __truediv__(self, other: "Ball") -> "Ball":
        return self * other.monotone(lambda x: 1 / x)

    def monotone(self, f: Callable[[Any], Any]) -> "Ball":
        """f of positive numbers, where f is 1 / x or the square root: IEEE rounds both once."""
        require(self.low > 0, "a bar has no length")
        mid, one, other = f(self.mid), f(self.low), f(self.high)
        return rounded(mid, np.maximum(abs(one - mid), abs(other - mid)), np.maximum(one, other))

    def minimum(self, other: "Ball") -> "Ball":
        return Ball(np.minimum(self.mid, other.mid), np.maximum(self.rad, other.rad))

    def sum_by(self, index: np.ndarray, count: int) -> "Ball":
        """``count`` rows, of which row i is the sum of the rows whose index is i."""
        mid, spread, size = np.zeros((3, count, *self.mid.shape[1:]))
        for total, values in (mid, self.mid), (spread, self.rad), (size, abs(self.mid)):
            np.add.at(total, index, values)
        return rounded(mid, spread, size, terms=int(np.bincount(index).max(initial=1)))


def rounded(mid: Any, spread: Any, size: Any, terms: int = 1) -> Ball:
    """The ball about a computed sum of ``terms`` products, whose absolute values sum to ``size``.

    ``spread`` is how far the radii of the operands can move the exact result. The last factor
    and TINY cover the rounding and the underflow of the radius itself. Every operation ends here,
    and an overflow within it has left an infinity or a NaN.
    """
    rad = (spread + terms * EPS * size) * (1 + (terms + 8) * EPS) + TINY
    if not np.isfinite(mid + rad).all():
        raise Rejected("a number is not finite")
    return Ball(mid, rad)


def exact(values: Any) -> Ball:
    return Ball(np.asarray(values, float), np.zeros(np.shape(values)))


def given(values: Any) -> Ball:
    """All real numbers that round to these doubles, and so the decimals that a file prints."""
    mid = np.asarray(values, float)
    return rounded(mid, 0, abs(mid))


def circular(hertz: float) -> Ball:
    return given(2 * np.pi) * given(hertz)


def dot(p: Ball, q: Ball) -> Ball:
    return p[:, 0] * q[:, 0] + p[:, 1] * q[:, 1] + p[:, 2] * q[:, 2]


@cache
def turns_about_z(n: int) -> Ball:
    """(n, 3, 3): the turns by 2 pi k / n. The Taylor series is summed in exact fractions."""
    turns = []
    for k in range(n):
        angle = 2 * PI * Fraction(k if 2 * k <= n else k - n, n)
        terms = [Fraction(1)]
        for power in range(1, 36):
            terms.append(terms[-1] * angle / power)
        c, s = (float(sum(terms[i::4]) - sum(terms[i + 2 :: 4])) for i in (0, 1))
        turns.append([[c, -s, 0], [s, c, 0], [0, 0, 1]])
    return given(turns) + Ball(0, 1e-19)  # the error of PI, and the rest of the series


def in_3d(rows: Any) -> np.ndarray:
    rows = np.asarray(rows)
    return np.pad(rows, [(0, 0)] * (rows.ndim - 1) + [(0, 3 - rows.shape[-1])])


class Bars:
    """The bars of a truss whose nodes lie at ``xyz``. Stiffness and mass are for 1 cm2 of area."""

    def __init__(self, truss: "Truss", xyz: Ball) -> None:
        self.a, self.b = truss.a, truss.b
        span = xyz[self.b] - xyz[self.a]
        self.length = dot(span, span).monotone(np.sqrt)
        self.along = span / self.length[:, None]
        self.stiffness = given(1e-4) * given(truss.modulus) / self.length
        self.mass = given(1e-4) * given(truss.density) * self.length

    def stretch(self, u: Ball) -> Ball:
        """(bars, count): how much longer each bar gets in motions u (nodes, 3, count)."""
        x, y, z = (self.along[:, i, None] * (u[self.b, i] - u[self.a, i]) for i in range(3))
        return x + y + z


def number_nodes(on_axis: np.ndarray, n: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Number the nodes of n sectors, one sector after another. The axis belongs to the first.

    ``orbit[k, j]`` is the node that is copy k of the first sector's node j. The other two arrays
    say the reverse: for each node its k, the ``sector``, and its j, the ``origin``.
    """
    count = len(on_axis)
    sector_of_copy = np.outer(np.arange(n), ~on_axis)
    with_gaps = count * sector_of_copy + np.arange(count)
    distinct, without_gaps = np.unique(with_gaps.ravel(), return_inverse=True)
    sector, origin = np.divmod(distinct, count)
    return without_gaps.reshape(n, count), sector, origin


def copy_members(members: list[list[int]], orbit: np.ndarray) -> tuple[np.ndarray, list[int]]:
    """The two nodes of each bar of all sectors, and the member that the bar is a copy of.

    A member counts its ends from 1, through the first sector's nodes and on into the next sectors.
    """
    n, count = orbit.shape
    member_of: dict[tuple[int, ...], int] = {}  # a bar along or across the axis is its own copy
    for i, (a, b, _) in enumerate(members):
        sectors_ahead, origins = np.divmod(np.array([a, b]) - 1, count)
        for k in range(n):
            ends = tuple(sorted(orbit[(k + sectors_ahead) % n, origins]))
            require(member_of.setdefault(ends, i) == i, "a member is repeated")
    return np.array(list(member_of)), list(member_of.values())


def by_number(table: Json, count: int, default: Any) -> list[Any]:
    """The values of a table whose keys count from 1. No other key may stand in it unread."""
    keys = [str(i + 1) for i in range(count)]
    require(table.keys() <= set(keys), "a table names a node or group that does not exist")
    return [table.get(key, default) for key in keys]


class Truss:
    """All sectors of the problem. ``orbit[k, j]`` is the node that is copy k of its node j.

    A design x has an area for each group, between ``lower`` and ``upper``, which are equal if it
    is fixed. Its last entry is 1, and multiplies the added masses.
    """

    def __init__(self, problem: Json) -> None:
        points, n = in_3d(np.array(problem["nodes"], float)), problem["sectors"]
        count, dim = len(points), len(problem["nodes"][0])
        require(n in range(1, MAX_SECTORS + 1), "no such number of sectors")
        on_axis = (np.hypot(*points.T[:2]) <= 1e-9 * np.abs(points).max()) & (n > 1)
        points[on_axis, :2] = 0
        self.orbit, sector, origin = number_nodes(on_axis, n)
        self.frames = turns_about_z(n)[sector]  # a node is held along the axes of its own sector
        self.xyz = (self.frames @ given(points[origin, :, None]))[:, :, 0]
        held = by_number(problem["supports"], count, "")
        self.free = in_3d([[d not in fixed for d in "xyz"[:dim]] for fixed in held])[origin]
        self.added = np.array(by_number(problem["added_mass"], count, 0), float)[origin]

        ends, member = copy_members(problem["members"], self.orbit)
        self.a, self.b = ends.T
        require(np.isin(np.nonzero(self.free)[0], ends), "a free node has no member")
        self.group = np.array(problem["members"])[member, 2] - 1
        self.modulus, self.density = (
            np.broadcast_to(problem[key], len(problem["members"]))[member]
            for key in ("youngs_modulus", "density")
        )
        self.bars = Bars(self, self.xyz)
        # A bar's mass matrix is its mass times [[direct, cross], [cross, direct]].
        shares = {"consistent": (1 / 3, 1 / 6), "lumped": (1 / 2, 0)}[problem["mass_matrix"]]
        self.direct, self.cross = map(given, shares)

        groups = np.unique(self.group)
        require(groups == np.arange(len(groups)), "a group has no member")
        own = by_number(problem.get("groups", {}), len(groups), {})
        box = [[g["area"]] * 2 if "area" in g else (problem | g)["area_bounds"] for g in own]
        self.lower, self.upper = np.array([*box, [1, 1]], float).T
        self.variable = np.array([*("area" not in g for g in own), False])
        positive = np.concatenate([self.modulus, self.density, self.lower])
        not_negative = np.concatenate([self.added, self.upper - self.lower])
        require(positive.min() > 0 and not_negative.min() >= 0, "the problem is not physical")
        self.weights = self.bars.mass.sum_by(self.group, len(self.lower))
        self.heaviest = float((self.weights @ given(self.upper)).high)

    def design(self, areas: Any) -> np.ndarray:
        x = self.lower.copy()
        x[self.variable] = np.reshape(areas, self.variable.sum())
        return x

    def standard_form(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """R, with R K R' = I, and R M R'. This is plain floating point: no proof rests on it."""
        size, frames, along = self.free.sum(), self.frames.mid, self.bars.along.mid
        dof = np.where(self.free, np.cumsum(self.free).reshape(-1, 3) - 1, size)
        K, M = np.zeros((2, size + 1, size + 1))  # the last row and column gather what is held
        stiffness, mass = (x[self.group] * b.mid for b in (self.bars.stiffness, self.bars.mass))
        for p, sign_p in (self.a, -1), (self.b, 1):
            for q, sign_q in (self.a, -1), (self.b, 1):
                P, Q, places = frames[p], frames[q], (dof[p, :, None], dof[q, None])
                k = np.einsum("b,bc,bci,bd,bdj->bij", stiffness, along, P, along, Q)
                m = np.einsum("b,bci,bcj->bij", mass, P, Q)
                np.add.at(K, places, k * sign_p * sign_q)
                np.add.at(M, places, m * (self.direct if p is q else self.cross).mid)
        np.add.at(M, (dof, dof), self.added[:, None])
        R = np.linalg.inv(np.linalg.cholesky(K[:-1, :-1]))
        return R, R @ M[:-1, :-1] @ R.T

    def projected(self, x: np.ndarray, vectors: np.ndarray) -> tuple[Ball, Ball]:
        """X' K X and X' M X for any vectors X (freedoms, count), from the bars themselves."""
        nodes, count = len(self.free), vectors.shape[1]
        local = np.zeros((nodes, 3, count))
        local[self.free] = vectors
        u, areas = self.frames @ exact(local), given(x[self.group])
        stretch = self.bars.stretch(u)
        K = stretch.T @ ((areas * self.bars.stiffness)[:, None] * stretch)

        # The mass matrix is the same in each direction, so it has one row for each node.
        mass = areas * self.bars.mass
        of_nodes = given(np.diag(self.added)).reshape(-1)
        for p in self.a, self.b:
            for q in self.a, self.b:
                share = self.direct if p is q else self.cross
                of_nodes += (mass * share).sum_by(p * nodes + q, nodes**2)
        inertia = of_nodes.reshape(nodes, nodes) @ u.reshape(nodes, -1)
        return K, u.reshape(-1, count).T @ inertia.reshape(-1, count)


class Model(Truss):
    """The truss with its limits and its harmonics, once its symmetry has been checked."""

    def __init__(self, problem: Json, symmetry: Json | None = None) -> None:
        super().__init__(problem)
        self.limits = [
            (x["mode"], side, x[side]) for x in problem["limits"] for side in SIDES if side in x
        ]
        for mode, _, hertz in self.limits:
            require(mode in range(1, self.free.sum() + 1), "a limit is on no mode")
            require(hertz > 0, "a limit is not positive")
        self.minima = {mode: hertz for mode, side, hertz in self.limits if side == "min"}
        axis = 2
        if symmetry is not None:
            require(problem["sectors"] == 1, "two symmetries are given")
            axis, self.orbit = symmetry["axis"], np.array(symmetry["nodes"])
        self.n = len(self.orbit)
        # The sector has axes of its own: two across the axis of symmetry, and then that axis.
        self.axes = [(axis + i) % 3 for i in (1, 2, 3)]
        to_truss_axes = np.argsort(self.axes)
        self.turns = turns_about_z(self.n)[:, to_truss_axes]
        is_its_own_copy = (self.orbit == self.orbit[0]).all(axis=0)
        self.shared = is_its_own_copy & (self.n > 1)  # the first sector's nodes on the axis
        self.require_symmetric(is_declared=symmetry is None)
        self.moving = self.free[self.orbit[0]][:, self.axes]  # the first sector's free directions
        self.ideal, self.growth, self.shift = self.bars, 0.0, 0.0
        self.shifts = np.zeros(len(self.group))  # what each bar alone would make ``shift``
        if symmetry is not None:
            self.idealise()

    def require_symmetric(self, is_declared: bool) -> None:
        """All but the places of the nodes must follow the turn exactly (step 2)."""
        every_node = np.arange(len(self.free))
        on_axis, off_axis = self.orbit[0, self.shared], self.orbit[:, ~self.shared].ravel()
        require(
            sorted([*on_axis, *off_axis]) == list(every_node), "no symmetry of the node numbers"
        )
        successor = np.empty_like(every_node)  # the node that a turn takes each node to
        successor[self.orbit] = np.roll(self.orbit, -1, axis=0)
        require(self.added == self.added[successor], "no symmetry of the masses")
        # In declared sectors the supports turn with their node, unless it lies on the axis.
        self.require_turned_supports(on_axis if is_declared else every_node, successor)
        self.require_turned_bars(successor)

    def require_turned_supports(self, nodes: np.ndarray, successor: np.ndarray) -> None:
        """A turn must take the free directions of each node to those of its successor."""
        free = self.free[nodes][:, self.axes]
        if self.n == 4:  # a quarter turn swaps the two directions across the axis
            free = free[:, [1, 0, 2]]
        elif self.n > 2:  # any other turn but a half turn mixes them
            require(free[:, 0] == free[:, 1], "no symmetry of the supports")
        require(free == self.free[successor[nodes]][:, self.axes], "no symmetry of the supports")

    def require_turned_bars(self, successor: np.ndarray) -> None:
        """A turn must take each bar to one of its material, and of its area in any design."""
        fixed_area = -self.lower[self.group]  # negative, and so unlike the number of any group
        area = np.where(self.variable[self.group], self.group, fixed_area)
        kind = np.column_stack([area, self.modulus, self.density])

        def bars(ends: np.ndarray) -> set[tuple[float, ...]]:
            return set(map(tuple, np.column_stack([np.sort(ends), kind])))

        ends = np.column_stack([self.a, self.b])
        is_kept = bars(ends) == bars(successor[ends])
        require(is_kept, "no symmetry of the members, groups or materials")

    def idealise(self) -> None:
        """Turn the first sector exactly, and bound what that does to any frequency (step 3)."""
        centred = self.xyz.mid - self.xyz.mid.mean(axis=0)
        first = centred[self.orbit[0]][:, self.axes]
        first[self.shared, :2] = 0
        xyz = self.at_nodes(self.turns[:, None] @ exact(first[:, :, None]))[:, :, 0]
        extent = np.ptp(centred, axis=0).max()
        require(abs(xyz.mid - centred) <= NEARLY * extent, "no symmetry of the nodes")
        self.ideal, real = Bars(self, xyz), self.bars

        # A bar that is held at both ends adds nothing to K or M, however short it is.
        can_move = self.free[self.a].any(axis=1) | self.free[self.b].any(axis=1)
        self.growth = (self.ideal.length / real.length - exact(1)).largest[can_move].max()
        tilt = self.ideal.along - real.along
        squares = exact(12) * real.stiffness / real.mass * dot(tilt, tilt)
        self.shifts = np.where(can_move, exact(squares.high).monotone(np.sqrt).high, 0)
        self.shift = self.shifts.max()

    def at_nodes(self, copies: Ball) -> Ball:
        """From (sectors, nodes of one, 3, count) to (nodes, 3, count). The axis takes the mean."""
        nodes = self.orbit.ravel()
        total = copies.reshape(len(nodes), 3, -1).sum_by(nodes, len(self.free))
        times_listed = np.bincount(nodes)  # n on the axis, and 1 elsewhere
        return total / exact(times_listed[:, None, None])

    def copies(self, h: int) -> int:
        """2 if the modes of harmonic h come in pairs, and 1 if not."""
        require(h in range(self.n // 2 + 1), "no such harmonic")
        return 2 if 2 * h % self.n else 1

    def motions(self, h: int, vectors: np.ndarray) -> Ball:
        """Spread vectors over the first sector's free directions round the truss, in harmonic h.

        A vector holds p and, if the modes come in pairs, q. Sector k moves by p cos - q sin.
        """
        parts, count = self.copies(h), len(vectors)
        shape = (*self.moving.shape, count)  # nodes of one sector, 3, count
        p_and_q = np.zeros((parts, *shape))  # 0 in the directions that are held
        p_and_q[:, self.moving] = vectors.T.reshape(parts, self.moving.sum(), count)

        # Sector k has the phase 2 pi h k / n. The first row of that turn is (cos, -sin, 0).
        phases = turns_about_z(self.n)[h * np.arange(self.n) % self.n]
        cos_and_minus_sin = phases[:, 0, :parts]
        in_sector_axes = cos_and_minus_sin @ exact(p_and_q.reshape(parts, -1))
        in_truss_axes = self.turns[:, None] @ in_sector_axes.reshape(self.n, *shape)
        return self.at_nodes(in_truss_axes)

    def energies(self, h: int, hertz: float, vectors: np.ndarray) -> tuple[Ball, Ball]:
        """k and m (groups, vectors), with u' A u = x @ (k - m) on the ideal truss.

        Where modes come in pairs both are doubled, as they are for the complex motion p + i q.
        """
        u, bars, width = self.motions(h, vectors), self.ideal, len(self.lower)
        stretch, square = bars.stretch(u), dot(u, u)
        k = (bars.stiffness[:, None] * stretch * stretch).sum_by(self.group, width)
        inertia = self.direct * (square[self.a] + square[self.b])
        inertia += exact(2) * self.cross * dot(u[self.a], u[self.b])
        m = (bars.mass[:, None] * inertia).sum_by(self.group, width)
        last_entry = np.full(len(self.free), width - 1)  # of x, which multiplies the added masses
        m += (given(self.added[:, None]) * square).sum_by(last_entry, width)
        # This ball also holds the lowered limit of step 3.
        omega = circular(hertz) * Ball(1, self.growth) + Ball(0, self.shift)
        return exact(self.copies(h)) * k, exact(self.copies(h)) * omega * omega * m

    def forms(self, h: int, hertz: float, y: np.ndarray, z: np.ndarray) -> Ball:
        """A row b for each pair of vectors, such that -y' A z = b @ x."""
        k, m = self.energies(h, hertz, np.vstack([y - z, y + z]) / 2)
        value = (k - m).T
        return value[: len(y)] - value[len(y) :]

    def harmonics_below(self, answers: list[Any], mode: int) -> set[int]:
        """The harmonics that the answers give a mode below the limit on ``mode``."""
        hertz = self.minima[mode]
        return {h for h, m, below in answers if below and self.minima.get(m, np.inf) <= hertz}

    def no_room(self, answers: list[Any], mode: int, dimensions: dict[int, int]) -> bool:
        """Whether A negative on so many real dimensions of each harmonic would break the limit."""
        below = dict.fromkeys(self.harmonics_below(answers, mode), 1) | dimensions
        in_whole_pairs = [count + count % self.copies(h) for h, count in below.items()]
        return sum(in_whole_pairs) >= mode

    def floor(self, answers: list[Any], h: int) -> float:
        """A frequency below which harmonic h has no mode, in any feasible design of this case."""
        floors = [0.0]
        for mode, hertz in self.minima.items():
            is_below = h in self.harmonics_below(answers, mode)
            crowded = not is_below and self.no_room(answers, mode, {h: 1})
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
    whole = z.ndim == 2 and z.dtype.kind == "i" and np.abs(1.0 * z).sum(axis=0).max() < 2**50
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

    def bound(self) -> tuple[float, float]:
        """The two ends of an enclosure of the least bound of the leaves (step 7)."""
        model, leaves = self.model, len(self.leaves)
        forms = exact(np.zeros((self.count, len(model.lower))))
        step = 1 + 20_000 // len(model.group)  # pairs at a time, to keep the arrays small
        for (h, hertz), wanted in self.wanted.items():
            numbers = [p for some, _ in wanted for p in some]
            paired = np.concatenate([some for _, some in wanted], axis=1)
            for i in range(0, len(numbers), step):
                rows, part = numbers[i : i + step], model.forms(h, hertz, *paired[:, i : i + step])
                forms.mid[rows], forms.rad[rows] = part.mid, part.rad

        y = exact([value for values in self.leaves for value in values])
        require(y.mid >= 0, "a multiplier is negative")
        leaf = np.repeat(np.arange(leaves), [len(values) for values in self.leaves])
        p, q = np.array(self.used, int).reshape(-1, 2).T
        bounds = exact(np.zeros(leaves))
        for g, (lower, upper) in enumerate(zip(model.lower, model.upper, strict=True)):
            slope = model.weights[g] - (y * (forms[p, g] - forms[q, g])).sum_by(leaf, leaves)
            bounds += (slope * given(lower)).minimum(slope * given(upper))
        return float(bounds.low.min()), float(bounds.high.min())


def from_version_1(model: Model, case: Json) -> Json:
    """A case of version 1 is a single leaf, with one cut for each multiplier."""
    cuts, multipliers = [], [cut["multiplier"] for cut in case["cuts"]]
    for cut in case["cuts"]:
        parts = in_3d([cut["real"], cut["imag"]])[: model.copies(cut["harmonic"])]
        cuts.append([cut["harmonic"], [parts[:, model.moving].ravel()]])
    return case | {"cuts": cuts, "tree": {"rows": range(len(cuts)), "multipliers": multipliers}}


def is_positive(C: Ball) -> bool:
    """Whether a symmetric matrix is surely positive definite: scaled, its diagonal dominates."""
    diagonal = np.diagonal(C.low)
    if not (diagonal > 0).all():
        return False
    scale = exact(diagonal**-0.5)
    return bool(((exact(2) * exact(diagonal) * scale).low > (exact(C.largest) @ scale).high).all())


def is_counted_feasible(model: Model, x: np.ndarray) -> bool:
    """True if the design surely meets every limit, and False if that is not decided (step 8)."""
    R, reduced = model.standard_form(x)
    K, M = model.projected(x, R.T @ np.linalg.eigh(reduced)[1][:, ::-1])  # on its modes, rising
    decided = []
    for mode, side, hertz in model.limits:
        A = K - circular(hertz) * circular(hertz) * M
        above, below = is_positive(A[mode - 1 :, mode - 1 :]), is_positive(-A[:mode, :mode])
        meets, misses = (above, below) if side == "min" else (below, above)
        require(not misses, f"the design violates f{mode} {SIDES[side]} {hertz} Hz")
        decided.append(meets)
    return all(decided)


def require_clearance(model: Model, x: np.ndarray) -> None:
    """The check of a design that has no count. It is plain floating point, and not rigorous."""
    f = np.linalg.eigvalsh(model.standard_form(x)[1])[::-1] ** -0.5 / (2 * np.pi)
    for mode, side, hertz in model.limits:
        require(np.isfinite(f[mode - 1]), f"f{mode} of the design is not finite")
        clearance = f[mode - 1] / hertz - 1 if side == "min" else 1 - f[mode - 1] / hertz
        limit = f"f{mode} {SIDES[side]} {hertz} Hz"
        require(clearance >= CLEARANCE, f"the design violates {limit}, or is too near it to decide")


def spell(value: float, decimals: int, rounding: str = ROUND_FLOOR) -> str:
    with localcontext(rounding=rounding):
        return f"{Decimal(value):.{decimals}f}"


def outward(low: float, high: float, decimals: int = 9) -> str:
    return f"[{spell(low, decimals)}, {spell(high, decimals, ROUND_CEILING)}] kg"


def spell_range(values: np.ndarray) -> str:
    """The least and the largest, with the digits that tell them from any other double."""
    form = np.format_float_scientific if values.max() >= 1e6 else np.format_float_positional
    ends = [form(float(end), trim="-") for end in (values.min(), values.max())]
    return " to ".join(dict.fromkeys(ends))


def describe(certificate: Json, model: Model) -> list[str]:
    """The truss that was verified, from the very numbers that the proof used."""
    name = repr(certificate.get("name", ""))  # quoted, and with no character that moves the cursor
    limits = [f"f{mode} {SIDES[side]} {hertz} Hz" for mode, side, hertz in model.limits]
    areas = np.concatenate([model.lower[:-1], model.upper[:-1]])
    return [
        f"The file calls its truss {name}. Nodes: {len(model.free)}; bars: {len(model.group)}; "
        f"variables: {model.variable.sum()}; mass matrix: {certificate['problem']['mass_matrix']}.",
        f"Limits: {', '.join(limits)}. Areas: {spell_range(areas)} cm2.",
        f"Modulus: {spell_range(model.modulus)} Pa; density: {spell_range(model.density)} kg/m3; "
        f"added masses: {model.added.sum():.10g} kg in all.",
    ]


class Findings(NamedTuple):
    bound: tuple[float, float]
    weight: tuple[float, float] | None  # of the design, if there is one
    rigorous: bool  # whether all that the certificate states is proved, with every error bounded
    doubts: list[str]  # what the enclosures were too wide to decide
    claim: str


class Verification(Findings):
    """What the verifier found. ``bound`` and ``weight`` are enclosures (low, high) in kg."""

    truss: Sequence[str] = ()  # from `describe`; no field, since programs may unpack the five

    @property
    def verdict(self) -> str:
        if self.doubts:
            return UNDECIDED
        return f"{'verified' if self.rigorous else ONLY_THE_BOUND}: {self.claim}"

    def optimum(self, decimals: int = 9) -> str:
        """From the lower bound to the weight of the design, rounded outward."""
        return outward(self.bound[0], self.weight[1] if self.weight else np.inf, decimals)

    def details(self) -> list[str]:
        lines = [f"The lower bound lies in {outward(*self.bound)}."]
        if self.weight:
            lines.append(f"The weight of the design lies in {outward(*self.weight)}.")
        if self.rigorous:
            return [*lines, "The proof is rigorous: every rounding error is bounded."]
        return lines + (self.doubts or [NOT_COUNTED])

    def __str__(self) -> str:
        return "\n".join([self.verdict, *self.truss, *self.details()])


def digest(problem: Json) -> str:
    return hashlib.sha256(json.dumps(problem, sort_keys=True).encode()).hexdigest()


def is_number(value: Any) -> bool:
    is_real = isinstance(value, int | float) and not isinstance(value, bool)
    return is_real and abs(value) <= sys.float_info.max


def require_plain_claims(certificate: Json) -> None:
    """NumPy would take a list or a text for a number, and an empty list meets every condition."""
    require(isinstance(certificate.get("name", ""), str), "name is no text")
    shape, areas = certificate.get("fixed_shape", {}), certificate["areas"]
    is_table = isinstance(shape, dict) and all(map(is_number, shape.values()))
    require(is_table, "fixed_shape is no table of numbers")
    require(is_number(certificate["lower_bound"]), "lower_bound is no finite number")
    if areas is None:
        require(certificate["weight"] is None, "a weight is given, but no areas")
    else:
        is_list = isinstance(areas, list) and all(map(is_number, areas))
        require(is_list, "areas is no list of finite numbers")
        require(is_number(certificate["weight"]), "weight is no finite number")


# The processor's flags are not trusted: matrix products raise false ones on Apple silicon. Each
# result is tested instead, in `rounded`.
@np.errstate(all="ignore")
def verify(certificate: Json, count: bool = True) -> Verification:
    """Return what the certificate proves, or raise Rejected. Without ``count`` it is quicker."""
    require(certificate["format"] == "domeopt-certificate", "not a certificate")
    require(certificate["version"] in (1, 2), "written by a newer domeopt")
    require_plain_claims(certificate)
    problem, cases = certificate["problem"], certificate["cases"]
    require(digest(problem) == certificate["problem_sha256"], "the problem has been changed")
    require("shape" not in problem, "its problem has shape variables, which no bound covers")
    model = Model(problem, certificate.get("symmetry"))
    if certificate["version"] == 1:
        cases = [from_version_1(model, case) for case in cases]

    require(covers([case["answers"] for case in cases]), "a case is missing")
    lows, highs = zip(*(Case(model, case).bound() for case in cases), strict=True)
    for i, (high, case) in enumerate(zip(highs, cases, strict=True), 1):
        require(case["bound"] <= high, f"case {i} gives at most {high} kg")
    bound, stated = (min(lows), min(highs)), certificate["lower_bound"]
    require(stated <= bound[1], "the cases do not give the lower bound")
    doubts = []
    if stated > bound[0]:
        doubts.append(f"The enclosure is too wide to decide the stated bound of {stated} kg.")
    claim = f"no feasible design weighs less than {spell(bound[0], 4)} kg"
    if bound[0] > model.heaviest:
        claim = "no design within the area bounds meets the limits"
    if certificate.get("fixed_shape"):
        claim = f"at one fixed shape only, {claim}"
    found = Verification(bound, None, not doubts, doubts, claim)
    if certificate["areas"] is not None:
        found = with_design(found, certificate, model, count)
    found.truss = describe(certificate, model)
    return found


def with_design(found: Verification, certificate: Json, model: Model, count: bool) -> Verification:
    """Add the check of the design to that of the bound."""
    x = model.design(certificate["areas"])
    require((model.lower <= x) & (x <= model.upper), "an area is outside its bounds")
    weight = model.weights @ given(x)
    require(abs(certificate["weight"] / weight.mid - 1) <= 1e-9, f"the design is {weight.mid} kg")
    count = count and len(model.free) <= MAX_NODES and len(model.group) <= MAX_BARS
    doubts = list(found.doubts)
    is_proved = count and is_counted_feasible(model, x)
    if not is_proved:
        require_clearance(model, x)
        if count:
            doubts.append("The enclosures are too wide to decide whether the design is feasible.")
    # Near a mechanism, plain floating point can pass a design that the bound itself refutes.
    most, least = spell(weight.high, 4, ROUND_CEILING), spell(found.bound[0], 4)
    refuted = f"the design is not feasible: its {most} kg are below the lower bound of {least} kg"
    require(weight.high >= found.bound[0], refuted)

    claim = f"{found.claim}, and a feasible one weighs at most {most} kg"
    if not is_proved:
        claim = f"{found.claim}; the design of {most} kg is not proved to be feasible"
    ends = float(weight.low), float(weight.high)
    return Verification(found.bound, ends, is_proved and not doubts, doubts, claim)


def parse(text: bytes) -> Any:
    """JSON without repeated keys, of which a person would read the first and Python the last."""

    def table(items: list[tuple[str, Any]]) -> Json:
        unique: Json = {}
        for key, value in items:
            if key in unique:
                raise Rejected(f"the key {key!r} is repeated")
            unique[key] = value
        return unique

    return json.loads(text, object_pairs_hook=table)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__.splitlines()[0])
    try:
        text = Path(sys.argv[1]).read_bytes()
        text = gzip.decompress(text) if text.startswith(b"\x1f\x8b") else text
        found = verify(parse(text))
    except Rejected as error:
        sys.exit(f"REJECTED: {error}")
    except DAMAGE as error:
        sys.exit(f"REJECTED: damaged, or not a certificate ({error!r})")
    encoding = sys.stdout.encoding  # which on Windows may lack the letters of the name
    print(str(found).encode(encoding, "backslashreplace").decode(encoding))
    sys.exit(1 if found.doubts else 0)
