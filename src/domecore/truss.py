"""Repeat the sector of a definition about z to get the whole truss."""

from dataclasses import dataclass

import numpy as np

from domecore.definition import Definition
from domecore.errors import InputError
from domecore.exact import circle, dot

# Lengths below this share of the truss's extent count as zero.
COINCIDENT = 1e-9


@dataclass(frozen=True)
class Truss:
    """Nodes and bars, counted from 0. The nodes of the first sector come first."""

    sectors: int
    nodes: np.ndarray  # (N, dim) m
    sector: np.ndarray  # (N,) the sector that a node belongs to
    origin: np.ndarray  # (N,) the node of the first sector that it repeats
    numbers: np.ndarray  # (N,) its label, as the problem file writes it
    on_axis: np.ndarray  # (N,) such a node is shared by all sectors
    free: np.ndarray  # (N, dim) along the axes of the node's own sector
    added_mass: np.ndarray  # (N,) kg
    bars: np.ndarray  # (B, 2) nodes
    member: np.ndarray  # (B,) the row of the definition that a bar repeats
    group: np.ndarray  # (B,) the design variables come first, then the groups of fixed area
    youngs_modulus: np.ndarray  # (B,) N/m²
    density: np.ndarray  # (B,) kg/m³
    fixed_areas: np.ndarray  # cm², of each fixed group

    @property
    def spans(self) -> np.ndarray:
        return self.nodes[self.bars[:, 1]] - self.nodes[self.bars[:, 0]]

    @property
    def lengths(self) -> np.ndarray:
        return np.sqrt(dot(self.spans, self.spans))

    @property
    def frames(self) -> np.ndarray:
        """(N, dim, dim): the columns are the axes of each node's sector."""
        return rotations(self.sectors, self.nodes.shape[1])[self.sector]

    def bar_areas(self, areas: np.ndarray) -> np.ndarray:
        """(B,) cm²: the area of every bar in one design (D,)."""
        return np.concatenate([areas, self.fixed_areas])[self.group]

    def displacements(self, vector: np.ndarray) -> np.ndarray:
        """Turn a vector over the free degrees of freedom into (N, dim) global displacements."""
        local = np.zeros(self.free.shape)
        local[self.free] = vector
        return np.einsum("nij,nj->ni", self.frames, local)


def rotations(sectors: int, dim: int) -> np.ndarray:
    cos, sin = circle(sectors).T
    turns = np.tile(np.eye(dim), (sectors, 1, 1))
    turns[:, 0, 0] = turns[:, 1, 1] = cos
    turns[:, 1, 0], turns[:, 0, 1] = sin, -sin
    return turns


def expand(definition: Definition) -> Truss:
    sectors, members = definition.sectors, definition.members
    points = np.array([node.point for node in definition.nodes])
    count, dim = points.shape
    tiny = COINCIDENT * np.abs(points).max()
    on_axis = (np.hypot(points[:, 0], points[:, 1]) <= tiny) & (sectors > 1)
    points[on_axis, :2] = 0

    free = np.array([[axis not in node.held for axis in "xyz"[:dim]] for node in definition.nodes])
    for j in np.flatnonzero(on_axis & (free[:, 0] != free[:, 1]) & (sectors > 2)):
        raise InputError(
            f"{definition.source}: supports: node {definition.nodes[j].label} lies on the axis, so "
            "symmetry needs it held in both x and y, or in neither"
        )

    sector, origin = np.divmod(np.arange(sectors * count), count)
    kept = (sector == 0) | ~on_axis[origin]
    index = np.where(kept, np.cumsum(kept) - 1, origin)
    sector, origin = sector[kept], origin[kept]

    ends = np.array([member.ends for member in members])
    bars = index[(ends + count * np.arange(sectors)[:, None, None]) % len(index)].reshape(-1, 2)
    member = np.tile(np.arange(len(members)), sectors)
    # A bar along or across the axis is its own copy in other sectors: keep it once.
    _, first, twin = np.unique(np.sort(bars), axis=0, return_index=True, return_inverse=True)
    _refuse_duplicates(definition, member, member[first[twin.ravel()]])
    first.sort()
    bars, member = bars[first], member[first]

    truss = Truss(
        sectors=sectors,
        nodes=dot(rotations(sectors, dim)[sector], points[origin, None]),
        sector=sector,
        origin=origin,
        numbers=np.array([definition.node_label(i) for i in np.flatnonzero(kept).tolist()]),
        on_axis=on_axis[origin],
        free=free[origin],
        added_mass=np.array([node.mass for node in definition.nodes])[origin],
        bars=bars,
        member=member,
        group=np.array([each.group for each in members])[member],
        youngs_modulus=np.array([each.youngs_modulus for each in members])[member],
        density=np.array([each.density for each in members])[member],
        fixed_areas=np.array([group.bounds[0] for group in definition.groups if group.is_fixed]),
    )
    for row in truss.member[truss.lengths <= tiny]:
        a, b = map(definition.node_label, members[row].ends)
        raise InputError(f"{members[row].place}: zero-length member: nodes {a} and {b} coincide")
    return truss


def _refuse_duplicates(definition: Definition, member: np.ndarray, twin: np.ndarray) -> None:
    """``twin`` is, for each bar, the member of the first bar that joins the same nodes."""
    repeats: dict[int, int] = {}
    for pair in np.column_stack([member, twin])[member != twin].tolist():
        repeats[max(pair)] = min(*pair, repeats.get(max(pair), max(pair)))
    if not repeats:
        return
    members = definition.members
    (later, earlier), *others = [(members[a], members[b]) for a, b in sorted(repeats.items())]
    complaint = (
        f"{later.place}: duplicate member: it joins the same nodes as member {earlier.label}"
    )
    if definition.sectors > 1:
        complaint += ", once the sectors are repeated"
    if others:
        pairs = [
            f"member {a.label} ({a.place.split(': ')[-1]}) repeats {b.label}" for a, b in others
        ]
        complaint += f". There are {len(repeats)} duplicates in all: {'; '.join(pairs)}"
    raise InputError(complaint)
