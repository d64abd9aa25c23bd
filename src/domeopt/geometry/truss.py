"""Repeat the sector of a definition about z to get the whole truss."""

from dataclasses import dataclass

import numpy as np

from domeopt.files.definition import Definition
from domeopt.files.errors import InputError

# Lengths below this share of the truss's extent count as zero.
COINCIDENT = 1e-9


@dataclass(frozen=True)
class Truss:
    """Nodes and bars, counted from 0. The nodes of the first sector come first."""

    sectors: int
    nodes: np.ndarray  # (N, dim) m
    sector: np.ndarray  # (N,) the sector that a node belongs to
    origin: np.ndarray  # (N,) the node of the first sector that it repeats
    on_axis: np.ndarray  # (N,) such a node is shared by all sectors
    free: np.ndarray  # (N, dim) along the axes of the node's own sector
    added_mass: np.ndarray  # (N,) kg
    bars: np.ndarray  # (B, 2) nodes
    member: np.ndarray  # (B,) the row of the definition that a bar repeats
    group: np.ndarray  # (B,) its design variable

    @property
    def spans(self) -> np.ndarray:
        return self.nodes[self.bars[:, 1]] - self.nodes[self.bars[:, 0]]

    @property
    def lengths(self) -> np.ndarray:
        return np.linalg.norm(self.spans, axis=1)

    @property
    def frames(self) -> np.ndarray:
        """(N, dim, dim): the columns are the axes of each node's sector."""
        return rotations(self.sectors, self.nodes.shape[1])[self.sector]

    @property
    def numbers(self) -> np.ndarray:
        """The nodes' numbers as a problem file writes them."""
        return self.sector * np.count_nonzero(self.sector == 0) + self.origin + 1

    def displacements(self, vector: np.ndarray) -> np.ndarray:
        """Turn a vector over the free degrees of freedom into (N, dim) global displacements."""
        local = np.zeros(self.free.shape)
        local[self.free] = vector
        return np.einsum("nij,nj->ni", self.frames, local)


def rotations(sectors: int, dim: int) -> np.ndarray:
    angle = 2 * np.pi * np.arange(sectors) / sectors
    turns = np.tile(np.eye(dim), (sectors, 1, 1))
    turns[:, 0, 0] = turns[:, 1, 1] = np.cos(angle)
    turns[:, 1, 0], turns[:, 0, 1] = np.sin(angle), -np.sin(angle)
    return turns


def expand(definition: Definition) -> Truss:
    content = definition.content
    sectors, points = content["sectors"], np.array(content["nodes"])
    count, dim = points.shape
    tiny = COINCIDENT * np.abs(points).max()
    on_axis = (np.hypot(points[:, 0], points[:, 1]) <= tiny) & (sectors > 1)
    points[on_axis, :2] = 0

    free, mass = np.ones((count, dim), bool), np.zeros(count)
    for node, directions in content["supports"].items():
        free[int(node) - 1] = [axis not in directions for axis in "xyz"[:dim]]
    for node, kilograms in content["added_mass"].items():
        mass[int(node) - 1] = kilograms
    for node in np.flatnonzero(on_axis & (free[:, 0] != free[:, 1]) & (sectors > 2)):
        raise InputError(
            f"{definition.source}: supports: node {node + 1} lies on the axis, so symmetry "
            "needs it held in both x and y, or in neither"
        )

    sector, origin = np.divmod(np.arange(sectors * count), count)
    kept = (sector == 0) | ~on_axis[origin]
    index = np.where(kept, np.cumsum(kept) - 1, origin)
    sector, origin = sector[kept], origin[kept]

    members = np.array(content["members"]) - 1
    bars = index[(members[:, :2] + count * np.arange(sectors)[:, None, None]) % len(index)]
    bars = bars.reshape(-1, 2)
    member = np.tile(np.arange(len(members)), sectors)
    # A bar along or across the axis is its own copy in other sectors: keep it once.
    _, first, twin = np.unique(np.sort(bars), axis=0, return_index=True, return_inverse=True)
    for bar in np.flatnonzero(member != member[first[twin]]):
        earlier, later = sorted((member[bar], member[first[twin[bar]]]))
        raise InputError(
            f"{definition.member_places[later]}: duplicate member: it joins the same nodes as "
            f"member {earlier + 1}" + (", once the sectors are repeated" if sectors > 1 else "")
        )
    first.sort()

    truss = Truss(
        sectors=sectors,
        nodes=np.einsum("nij,nj->ni", rotations(sectors, dim)[sector], points[origin]),
        sector=sector,
        origin=origin,
        on_axis=on_axis[origin],
        free=free[origin],
        added_mass=mass[origin],
        bars=bars[first],
        member=member[first],
        group=members[member[first], 2],
    )
    for row in truss.member[truss.lengths <= tiny]:
        a, b = members[row, :2] + 1
        raise InputError(
            f"{definition.member_places[row]}: zero-length member: nodes {a} and {b} coincide"
        )
    return truss
