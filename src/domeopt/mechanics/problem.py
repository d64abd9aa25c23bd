"""A truss with its limits: the object that users and optimisers evaluate designs on."""

import math
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from domeopt.files.definition import Definition
from domeopt.files.errors import InputError, unknown, whole
from domeopt.files.problem_file import locate, read_problem, redefine
from domeopt.geometry.exact import dot
from domeopt.geometry.stability import require_sound
from domeopt.geometry.symmetry import Symmetry, symmetries
from domeopt.geometry.truss import expand
from domeopt.mechanics import eigen, fem
from domeopt.mechanics.harmonics import Harmonics
from domeopt.mechanics.solver import Solver, margins

SOLVERS = ("band", "blocks", "full")


def load(problem: str | Path) -> "Problem":
    """Open a shipped problem by name, or a problem file by path.

    >>> problem = load("dome600")  # docs/usage.md lists the others
    >>> problem.dimension, problem.bounds
    (25, (1.0, 100.0))
    """
    return Problem(read_problem(locate(problem)))


class Problem:
    """Made by :func:`load`. Methods take areas in cm²: one design (D,) or a population (n, D).

    >>> problem = load("dome600")
    >>> areas = [10] * problem.dimension
    >>> print(round(problem.weight(areas)), problem.frequencies(areas, count=3).round(3))
    10086 [6.354 6.354 6.883]
    """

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
        return Problem, (self.definition,)

    def replace(self, **keys: Any) -> "Problem":
        """The same problem with some keys of its file changed.

        >>> load("dome600").replace(mass_matrix="lumped", limits=[{"mode": 1, "min": 6}])
        <dome600: 600 bars, 25 areas, f1 >= 6 Hz>
        """
        return Problem(redefine(self.definition, keys))

    def weight(self, areas: ArrayLike) -> Any:
        """The weight in kg (Eq. 2): a float, or (n,)."""
        weight = self._weigh(self.checked(areas))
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

    # The rest serves the package itself, and is no part of the public interface.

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

    def violation_up_to(self, designs: np.ndarray, cap: np.ndarray | float) -> np.ndarray:
        """The exact violation where it is at most ``cap``; elsewhere some value above ``cap``."""
        return self._solver.violations(designs, cap)

    def assess(self, designs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The weights and violations of checked designs (n, D)."""
        return self._weigh(designs), self._solver.violations(designs)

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
        return float(self._weigh(design)), self._solver.violation(design)

    def analyse(self, designs: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """As ``assess``, and the frequencies up to the highest limited mode."""
        violations, values = self._solver.both(designs)
        return self._weigh(designs), violations, fem.hertz(values)

    @cached_property
    def symmetries(self) -> list[Symmetry]:
        """Those that the file does not declare, rough ones included."""
        return symmetries(self.truss, self.definition)

    @property
    def symmetry(self) -> Symmetry | None:
        return next((symmetry for symmetry in self.symmetries if symmetry.is_exact), None)

    @property
    def sector(self) -> Definition:
        """The same problem, with as many sectors as it truly has."""
        return self.symmetry.sector if self.symmetry else self.definition

    @cached_property
    def harmonics(self) -> Harmonics:
        return Harmonics(expand(self.sector) if self.symmetry else self.truss, self.sector)

    @cached_property
    def decimals(self) -> int:
        """Decimals to which we print areas: enough that rounding costs no weight worth naming."""
        return max(6, 6 - math.floor(math.log10(self.box.min())))

    @property
    def shown_modes(self) -> int:
        """How many frequencies a report lists: the paper's five, or up to the last limit."""
        return min(max(5, self.limits[-1].mode), self.freedoms)

    @cached_property
    def _solver(self) -> Solver:
        return Solver(self.harmonics, self.limits)

    def _weigh(self, areas: np.ndarray) -> Any:
        return np.add.reduce(areas * self.unit_weights, -1) + self.fixed_weight
