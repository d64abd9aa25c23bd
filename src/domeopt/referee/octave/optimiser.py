"""`matlab`: an optimiser written in MATLAB, run unedited in GNU Octave."""

import hashlib
import os
import re
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from domecore.errors import InputError, whole
from domeopt.referee.octave import files, process, rehearsal
from domeopt.referee.octave.matrices import COLUMNS, ROWS, Reader
from domeopt.referee.octave.rehearsal import Habits, Passing
from domeopt.referee.task import Task

POPULATION = 50
_UNCHECKED = (
    "without GNU Octave here, it cannot be told whether the code passes designs as columns. If it "
    "does, stored runs that read a square population as rows may be reused; install Octave, or "
    "store the runs in a new folder"
)


def matlab(
    path: str | Path,
    call: str | None = None,
    population: int | None = POPULATION,
    *,
    folders: Iterable[str | Path] | str | Path | None = None,
) -> "MatlabOptimiser":
    """The optimiser in a .m file as a ``(task, seed)`` callable. Running it needs GNU Octave.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = Path(folder, "Guess.m")
    ...     _ = file.write_text('''function Guess(N, Max_iter, lb, ub, dim, fobj)
    ...         for k = 1:N * Max_iter, fobj(lb + rand(1, dim) .* (ub - lb)); end''')
    ...     guess = matlab(file, population=30)
    >>> guess  # for optimize, study and compare
    <Guess.m: Guess(N, Max_iter, lb, ub, dim, fobj) with N = 30>

    ``call`` is the MATLAB call for another signature, in terms of those six names, ``budget``
    and ``seed``. N is ``population``; Max_iter is the number of iterations that spends the budget.
    The file and its helpers, beside it or in ``folders``, are read now, and travel with the
    callable.
    """
    population = whole("population", POPULATION if population is None else population, 1, 100_000)
    folders = [folders] if isinstance(folders, str | os.PathLike) else folders or ()
    sources = files.read(Path(path), [Path(folder) for folder in folders])
    if call is None:
        call = files.default_call(sources)
    elif not isinstance(call, str) or not re.search(r"\bfobj(_rows|_columns)?\b", call):
        raise InputError(f"{path}: the call must pass on fobj, the objective; {call!r} does not")
    return MatlabOptimiser(sources, call.strip(), population)


@dataclass(frozen=True)
class MatlabOptimiser:
    sources: files.Sources
    call: str
    population: int

    @property
    def __name__(self) -> str:
        return self.sources.path.stem

    @property
    def fingerprint(self) -> str:
        """Stored runs are filed under this, so an edit to any of its files starts afresh."""
        content: tuple[object, ...] = (self.sources.files, self.call, self.population)
        if self.sources.folders:
            content += (self.sources.folders,)
        if self._may_pass_columns():
            # Without this mark, it would find runs in which every square matrix was read as rows.
            content += (COLUMNS,)
        return hashlib.sha256(repr(content).encode()).hexdigest()

    def __repr__(self) -> str:
        return f"<{self.sources.path.name}: {self.call} with N = {self.population}>"

    def describe(self, budget: int) -> str:
        """How it is called for this budget, in a line."""
        habits = self._habits()
        line = f"{self.sources.path} in GNU Octave: {self.call} with N = {self.population}"
        if re.search(r"\bMax_iter\b", self.call):
            line += f", Max_iter = {habits.iterations(budget)}"
            line += f" for {habits.per_iteration:.4g} evaluations an iteration"
        if missing := files.omitted(self.sources, self.call):
            line += f"; nothing is passed for {', '.join(missing)}"
        if set(self._passing().ways.values()) == {frozenset({COLUMNS})}:
            line += "; a design is a column"
        return line + ("; lb and ub are scalars" if habits.scalar_bounds else "")

    def __call__(self, task: Task, seed: int) -> None:
        habits = self._habits()
        low, high = task.bounds.T
        if habits.scalar_bounds and (task.bounds == task.bounds[0]).all():
            low, high = task.bounds[0]
        box = {"lb": low, "ub": high, "dim": task.dimension}
        iterations = habits.iterations(task.budget)
        effort = {"N": self.population, "Max_iter": iterations, "budget": task.budget, "seed": seed}
        reader = Reader(self.call, self._passing().ways)
        try:
            process.run(self.sources, self.call, box | effort, task, reader)
        except InputError as error:
            if habits.scalar_bounds and np.ndim(low):
                error.args = (f"{error}. {self._on_the_unit_box()}",)
            raise

    def _on_the_unit_box(self) -> str:
        call = re.sub(r"\bub\b", "1", re.sub(r"\blb\b", "0", self.call))
        call = re.sub(r"\bfobj\b", "@(x) fobj(min(ub, lb + x .* (ub - lb)))", call)
        return (
            "The code seems to need one lb and one ub for all variables, and here their bounds "
            f'differ. To let it search from 0 to 1 instead, give --call "{call}"'
        )

    def _habits(self) -> Habits:
        return rehearsal.habits(self.sources, self.call, self.population)

    def _passing(self) -> Passing:
        return rehearsal.passing(self.sources, self.call, self.population)

    def _may_pass_columns(self) -> bool:
        try:
            passing = self._passing()
        except InputError:  # no Octave here; stored runs, and a cluster's, need none
            warnings.warn(f"{self.sources.path}: {_UNCHECKED}", stacklevel=2)
            return False
        return not passing.has_run or any(ways != {ROWS} for ways in passing.ways.values())
