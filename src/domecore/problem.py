"""A truss with its limits: the object that users and optimisers evaluate designs on."""

from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from domecore import arrays, eigen, fem
from domecore.definition import Definition
from domecore.errors import InputError, unknown, whole
from domecore.exact import dot
from domecore.harmonics import Harmonics
from domecore.solver import Solver, margins
from domecore.stability import require_sound
from domecore.truss import expand

SOLVERS = ("band", "blocks", "full")


class Problem:
    """Methods take areas in cm²: one design (D,) or a population (n, D)."""

    def __init__(self, definition: Definition) -> None:
        self.definition = definition
        self.truss = expand(definition)
        require_sound(self.truss, definition)
        self.name = definition.name
        self.labels = [group.label for group in definition.variables]
        self.limits = definition.limits
        self.dimension = len(self.labels)
        self.box = np.array([group.bounds for group in definition.variables])  # (D, 2)
        # Two floats where all variables share them, and else two arrays (D,).
        shared = (self.box == self.box[0]).all()
        self.bounds: tuple[Any, Any] = tuple(self.box[0].tolist() if shared else self.box.T)
        self._low, self._high = self.box.T.copy()
        self.freedoms = int(self.truss.free.sum())
        weights = fem.unit_weights(self.truss)
        self.unit_weights = weights[: self.dimension]  # kg per cm² of each variable
        self.fixed_weight = float(dot(weights[self.dimension :], self.truss.fixed_areas))

    def __repr__(self) -> str:
        limits = ", ".join(map(str, self.limits))
        return f"<{self.name}: {len(self.truss.bars)} bars, {self.dimension} areas, {limits}>"

    def __reduce__(self) -> tuple[type, tuple[Definition]]:
        return type(self), (self.definition,)

    @classmethod
    def from_arrays(cls, nodes: ArrayLike, members: ArrayLike, **keys: Any) -> Self:
        """A problem without a file. Nodes are counted from 0, and modes from 1.

        nodes, members           (N, 2) or (N, 3) in m; and (B, 2), the nodes that each joins
        supports                 the pinned nodes, or (N, dim) flags for the held directions
        youngs_modulus, density  in SI units: one number, or (B,)
        area_bounds              (lower, upper) in cm², or a pair for each group; equal ones fix it
        limits                   such as [{"mode": 1, "min": 7}, {"mode": 2, "max": 30}], in Hz
        added_mass=0             kg: (N,), or one number for each node that can move
        groups=None              (B,) whole numbers; a design has the groups' areas in that order
        sectors=1, mass_matrix="consistent", name="truss"   as in a problem file
        """
        return cls(arrays.define(nodes, members, **keys))

    def weight(self, areas: ArrayLike) -> Any:
        """The weight in kg (Eq. 2): a float, or (n,)."""
        weight = self.weigh(self.checked(areas))
        return weight if weight.ndim else float(weight)

    def frequencies(self, areas: ArrayLike, count: int = 5, solver: str = "band") -> np.ndarray:
        """The lowest frequencies in Hz, ascending and with multiplicity: (count,) or (n, count).

        ``solver`` is "band" (the compiled kernel), "blocks" (LAPACK on the symmetry blocks) or
        "full" (the plain full model, which is the reference).
        """
        areas = self.checked(areas)
        count = whole(f"{self.name}: count", count, 1, self.freedoms)
        if solver not in SOLVERS:
            raise InputError(unknown("solver", solver, SOLVERS))
        designs = np.atleast_2d(areas)
        if solver == "band":
            values: ArrayLike = self._solver.eigenvalues(designs, count)
        elif solver == "blocks":
            values = [self.harmonics.eigenvalues(design, count) for design in designs]
        else:
            values = [np.sort(eigen.lowest(*self.matrices(design), count)[0]) for design in designs]
        return fem.hertz(np.asarray(values)).reshape(*areas.shape[:-1], count)

    def violation(self, areas: ArrayLike) -> Any:
        """v of Eq. 4: exactly 0 when every frequency limit holds. A float, or (n,)."""
        areas = self.checked(areas)
        return self._solver.violations(areas) if areas.ndim == 2 else self._solver.violation(areas)

    def modes(self, areas: ArrayLike, count: int = 5) -> tuple[np.ndarray, np.ndarray]:
        """Frequencies (count,) and mode shapes (count, nodes, dim) of one design.

        Each shape is scaled so that its largest displacement is 1.
        """
        count = whole(f"{self.name}: count", count, 1, self.freedoms)
        values, vectors = eigen.lowest(*self.matrices(areas), count)
        shapes = np.array([self.truss.displacements(vector) for vector in vectors.T])
        return fem.hertz(values), shapes / np.linalg.norm(shapes, axis=2).max(axis=1)[:, None, None]

    # The rest serves domeopt itself, and is no part of the public interface.

    def checked(self, areas: ArrayLike) -> np.ndarray:
        try:
            if np.iscomplexobj(areas):
                raise TypeError("they are complex")
            array = np.array(areas, dtype=float, order="C")
        except (TypeError, ValueError) as error:
            raise InputError(f"{self.name}: areas must be an array of numbers: {error}") from None
        if array.ndim not in (1, 2) or array.shape[-1] != self.dimension:
            size = self.dimension
            raise InputError(
                f"{self.name}: areas must have shape ({size},) or (n, {size}), not {array.shape}"
            )
        if array.size and not 0 < array.min() <= array.max() < np.inf:
            index = np.argwhere(~((array > 0) & (array < np.inf)))[0]
            raise InputError(
                f"{self.name}: areas{index.tolist()} is {array[tuple(index)]}; "
                "an area must be positive and finite (no NaN)"
            )
        return array

    def one_design(self, areas: ArrayLike) -> np.ndarray:
        areas = self.checked(areas)
        if areas.ndim != 1:
            raise InputError(f"{self.name}: expected one design, not the shape {areas.shape}")
        return areas

    def matrices(self, areas: ArrayLike) -> tuple[Any, Any]:
        return fem.assemble(self.truss, self.definition, self.one_design(areas))

    def margins(self, areas: ArrayLike, solver: str = "blocks") -> np.ndarray:
        """How far each limit is cleared, relative to it; negative where it is violated."""
        return self.margins_of(self.frequencies(areas, self.limits[-1].mode, solver))

    def margins_of(self, frequencies: np.ndarray) -> np.ndarray:
        return margins(self.limits, frequencies)

    def weigh(self, areas: np.ndarray) -> Any:
        """Of checked designs."""
        return np.add.reduce(areas * self.unit_weights, -1) + self.fixed_weight

    def violation_up_to(self, designs: np.ndarray, cap: np.ndarray | float) -> np.ndarray:
        """The exact violation where it is at most ``cap``; elsewhere some value above ``cap``."""
        return self._solver.violations(designs, cap)

    def assess(self, designs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The weights and violations of checked designs (n, D)."""
        return self.weigh(designs), self._solver.violations(designs)

    def assess_one(self, areas: Any) -> tuple[float, float] | None:
        """Weight and violation, quickly; ``None`` for anything but one design within the box."""
        try:
            design = np.array(areas)
        except (TypeError, ValueError):
            return None
        if design.shape != (self.dimension,) or design.dtype.kind not in "fiu":
            return None
        design = design.astype(float, copy=False)
        if np.count_nonzero((self._low <= design) & (design <= self._high)) < self.dimension:
            return None
        return float(self.weigh(design)), self._solver.violation(design)

    def analyse(self, designs: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """As ``assess``, and the frequencies up to the highest limited mode."""
        violations, values = self._solver.both(designs)
        return self.weigh(designs), violations, fem.hertz(values)

    @cached_property
    def harmonics(self) -> Harmonics:
        return Harmonics(self.truss, self.definition)

    @cached_property
    def _solver(self) -> Solver:
        return Solver(self.harmonics, self.limits)
