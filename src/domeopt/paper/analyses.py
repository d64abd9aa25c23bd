"""What the paper's notebooks ask about a design, beyond the methods of a problem."""

import numpy as np
from numpy.typing import ArrayLike

from domecore import fem
from domecore.record import Record, Result
from domecore.run import BUDGET, one_thread
from domeopt.gradient.descent import Descent, Local
from domeopt.gradient.penalties import default_penalty
from domeopt.gradient.rounding import printable, spell
from domeopt.gradient.sensitivity import allot
from domeopt.readers.problem import Problem


class Analyses:
    """A part of :class:`Notebook`."""

    @staticmethod
    def printed(problem: Problem, areas: ArrayLike) -> list[str]:
        """The areas as text, rounded so that a feasible design is still feasible as printed.

        >>> Analyses.printed(load("ten-bar"), [100 / 3] * 10)[0]
        '33.3333333'
        """
        return spell(problem, printable(problem, problem.one_design(areas)))

    @staticmethod
    def spectrum(problem: Problem, areas: ArrayLike, count: int = 4) -> np.ndarray:
        """The lowest frequencies in Hz of each harmonic h = 0, 1, ...: (harmonics, count).

        >>> Analyses.spectrum(load("dome600"), [10] * 25, 1)[:3, 0].round(3).tolist()
        [8.0, 6.354, 6.883]
        """
        areas, blocks = problem.one_design(areas), problem.harmonics
        waves = range(len(blocks.multiplicity))
        return np.array([fem.hertz(blocks.modes(h, areas, count)[0]) for h in waves])

    @staticmethod
    def penalty(problem: Problem) -> tuple[float, float, float]:
        """ε1, and the first and last ε2, that SHADE uses on this problem by default.

        >>> Analyses.penalty(load("dome600"))
        (1.0, 2.0, 3.5)
        """
        eps1, first, last = default_penalty(problem)
        return eps1, first, last

    @staticmethod
    def descend(problem: Problem, start: ArrayLike) -> Result:
        """One descent by the gradient method. The low modes stay in the harmonics of ``start``.

        >>> round(Analyses.descend(load("tower72"), [5] * 16).weight)
        324
        """
        record = Record(problem, BUDGET)
        _descend(problem, record, start)
        return record.result()

    @staticmethod
    def prices(problem: Problem, optimum: ArrayLike) -> np.ndarray:
        """The size of d ln W / d ln f for each limit f: its multiplier at an optimal design.

        >>> import domeopt
        >>> problem = load("crowned-dome")
        >>> Analyses.prices(problem, domeopt.certify(problem).areas).round(1).tolist()
        [0.0]
        """
        return _descend(problem, Record(problem, BUDGET), optimum).prices.sum(axis=1)


def _descend(problem: Problem, record: Record, start: ArrayLike) -> Local:
    areas, descent = problem.one_design(start).clip(*problem.bounds), Descent(problem, record)
    with one_thread():
        return descent.run(areas, allot(problem, descent.spectrum(areas)))
