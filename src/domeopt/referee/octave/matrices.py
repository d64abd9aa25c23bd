"""Whether MATLAB code passes its designs as rows or as columns, which a square matrix hides."""

import re

import numpy as np

from domecore.errors import InputError

ROWS, COLUMNS, SQUARE = "rows", "columns", "square"  # as domeopt_objective.m labels a request
# By calling line, the ways in which it passed matrices: none, if they were all square.
Ways = dict[str, frozenset[str]]


class Reader:
    """Reads a square matrix in the one way that its calling line is known to pass designs."""

    def __init__(self, call: str, ways: Ways | None = None) -> None:
        self.call, self.ways = call, dict(ways or {})

    def way(self, label: str, caller: str, designs: np.ndarray) -> str:
        """ROWS or COLUMNS."""
        if label == SQUARE:
            return self._square(caller, len(designs))
        if len(designs) > 1:  # code may pass one design as a column, and yet many as rows
            self.ways[caller] = self.ways.get(caller, frozenset()) | {label}
        return label

    def _known(self, caller: str) -> str | None:
        """A line that has not been seen before is taken to do as all the others do."""
        ways = self.ways.get(caller, frozenset().union(*self.ways.values()))
        return next(iter(ways)) if len(ways) == 1 else None

    def _square(self, caller: str, size: int) -> str:
        if way := self._known(caller):
            return way
        settled = re.sub(r"\bfobj\b", "fobj_rows", self.call)
        raise InputError(
            f"fobj was given a square matrix, {size} by {size}, which is ambiguous: a design may "
            f'be a row or a column. If it is a row, say so with call= (--call "{settled}"); '
            "if a column, write fobj_columns there"
        )


class Probe(Reader):
    """For a rehearsal, which has to go on past a square matrix to learn from the later ones."""

    def _square(self, caller: str, size: int) -> str:
        way = self._known(caller) or ROWS
        self.ways.setdefault(caller, frozenset())
        return way
