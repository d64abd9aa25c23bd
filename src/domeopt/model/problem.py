"""`load`, and the problem as users get it: the core's, with its file and its hidden symmetry."""

import math
import warnings
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, NoReturn, cast

import numpy as np
from numpy.typing import ArrayLike

import domecore.problem
from domecore import checks
from domecore.errors import InputError
from domecore.harmonics import Harmonics
from domecore.truss import expand
from domeopt.model import labelled, mixed_forms
from domeopt.model.pickles import upgraded
from domeopt.model.replacing import from_arguments, redefine
from domeopt.model.symmetry import Symmetry, symmetries
from domeopt.readers.definition import Definition
from domeopt.readers.problem_file import KEYS, locate, read_problem

_ATTRIBUTES = ("bounds", "dimension", "labels", "limits", "name", "shape_dimension")
_METHODS = (
    "at_shape",
    "flaw",
    "frequencies",
    "from_arrays",
    "modes",
    "replace",
    "violation",
    "weight",
)
_READ_ONLY = "a Problem cannot be changed; problem.replace(...) gives a changed copy"


def load(problem: str | Path) -> "Problem":
    """Open a shipped problem by name, or a problem file by path.

    >>> problem = load("dome600")  # docs/usage.md lists the others
    >>> problem.dimension, problem.bounds
    (25, (1.0, 100.0))
    """
    return Problem(read_problem(locate(problem)))


class Problem(domecore.problem.Problem):
    """A truss with its bounds and frequency limits. :func:`load` or :meth:`from_arrays` makes one.

    A design lists the ``shape_dimension`` shape variables in m, if any, and then the areas in cm².
    ``labels`` names these ``dimension`` variables, and ``bounds`` is (lower, upper). The methods
    take one design (D,) or n designs (n, D). :meth:`replace` gives a changed copy.

    >>> problem = load("dome600")
    >>> areas = [10] * problem.dimension  # cm²
    >>> print(round(problem.weight(areas)), problem.frequencies(areas, count=3).round(3))
    10086 [6.354 6.354 6.883]
    """

    definition: Definition
    _define = staticmethod(from_arguments)

    def __init__(self, definition: Definition) -> None:
        super().__init__(upgraded(definition))
        self.limits, self._labels = _ReadOnlyList(self.limits), self.labels.copy()
        # A caller may rename things, and edit the bounds for a loop of its own.
        self._read_only = vars(self).keys() - {"name", "labels", "bounds"}

    def __setattr__(self, name: str, value: Any) -> None:
        if "_read_only" in vars(self):  # it is built
            if name in self._read_only:
                raise AttributeError(f"cannot set {name}: {_READ_ONLY}")
            if name in (*KEYS, "bounds") and name != "name":
                warnings.warn(f"setting {name} changes no result: {_READ_ONLY}", stacklevel=2)
        super().__setattr__(name, value)

    def __dir__(self) -> list[str]:
        """Completion offers the public names alone."""
        return [*_ATTRIBUTES, *_METHODS]

    def replace(self, **keys: Any) -> "Problem":
        """A copy with some keys of its file, or some arguments of :meth:`from_arrays`, changed.

        The copy is the problem that you would get by writing it again with these values.

        >>> load("dome600").replace(mass_matrix="lumped", limits=[{"mode": 1, "min": 6}])
        <dome600: 600 bars, 25 areas, f1 >= 6 Hz>
        """
        return Problem(redefine(self.definition, keys))

    def at_shape(self, shape: ArrayLike) -> "Problem":
        """The problem of the areas alone, with the shape variables fixed at these values.

        >>> load("bridge37").at_shape([1, 1.3, 1.5, 1.6, 1.7])
        <bridge37 at a fixed shape: 37 bars, 14 areas, f1 >= 20 Hz, f2 >= 40 Hz, f3 >= 60 Hz>
        """
        count, place = self.shape_dimension, f"{self.name}: shape"
        if not count:
            raise InputError(f"{self.name}: this problem has no shape variables")
        form = f"a value in m for each of {', '.join(self.labels[:count])}"
        shape = labelled.in_order(shape, self.labels[:count], place)
        values = checks.listed(checks.plain(shape), (count,), place, form)
        design = [*(checks.number(value, place) for value in values), *self.box[count:, 1]]
        if flaw := self.flaw(design):
            raise InputError(f"{place}: {flaw}")
        labels = [node.label for node in self.definition.nodes]
        points = self.built(design)[0].nodes[: len(labels)].tolist()
        is_array = self.definition.arguments and labels == list(range(len(labels)))
        nodes = points if is_array else dict(zip(labels, points, strict=True))
        keys = {"name": f"{self.name} at a fixed shape", "nodes": nodes, "shape": {}}
        fixed = dict(zip(self.labels[:count], map(float, design), strict=False))
        return Problem(replace(redefine(self.definition, keys), fixed_shape=fixed))

    # The rest serves the package itself, and is not part of the public interface.

    def in_order(self, designs: ArrayLike) -> ArrayLike:
        """The same designs. If they are a Series or a DataFrame, its labels are followed."""
        if hasattr(designs, "iloc") and mixed_forms.is_labelled_by_ends(self.definition.arguments):
            numbers = [str(member.label) for member in self.definition.members]
            former = self.labels[: self.shape_dimension] + numbers  # those of release 1.2.0
            if set(cast(Any, designs).axes[-1]) == set(former):
                return labelled.in_order(designs, former, self.name)
        return labelled.in_order(designs, self.labels, self.name)

    def checked(self, areas: ArrayLike) -> np.ndarray:
        return super().checked(self.in_order(areas))

    @cached_property
    def symmetries(self) -> list[Symmetry]:
        """The symmetries that the file does not declare, including rough ones."""
        return [] if self.shaping else symmetries(self.truss, self.definition)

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
        """How many decimals of an area are printed: enough that rounding costs almost no weight."""
        return max(6, 6 - math.floor(math.log10(self.box[self.shape_dimension :].min())))

    @property
    def shown_modes(self) -> int:
        """How many frequencies a report lists: the paper's five, or up to the last limit."""
        return min(max(5, self.limits[-1].mode), self.freedoms)


class _ReadOnlyList(list[Any]):
    """The limits. Not a tuple, because programs add them to lists."""

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError(_READ_ONLY)

    __setitem__ = __delitem__ = __iadd__ = __imul__ = _refuse
    append = clear = extend = insert = pop = remove = reverse = sort = _refuse

    def __reduce__(self) -> tuple[type, tuple[list[Any]]]:
        return list, (list(self),)


def require_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise InputError(f"expected a problem from domeopt.load(), not {problem!r:.60}")
    # Only some of the code would obey these two edits.
    if any(np.any(given != own) for given, own in zip(problem.bounds, problem.box.T, strict=True)):
        raise InputError(f"{problem.name}: its bounds were edited, but {_READ_ONLY}")
    labels = list(problem.labels)
    if labels != problem._labels and set(labels) == set(problem._labels):
        raise InputError(f"{problem.name}: its labels were reordered, but {_READ_ONLY}")
