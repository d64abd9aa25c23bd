"""How much work a fingerprint may take. It is counted, not timed, so every machine agrees."""

from collections import Counter

VALUES, OBJECTS, FILES = "values", "functions and objects", "files and folders"
DATA, CODE = "bytes of data", "bytes of source code"
BOUNDS = {VALUES: 2_000_000, OBJECTS: 200_000, FILES: 100_000, DATA: 200_000_000, CODE: 10_000_000}


class Undescribed(Exception):
    """A part of an optimiser cannot go into its fingerprint. The message says what it is."""


class Allowance:
    def __init__(self) -> None:
        self._spent = Counter[str]()

    def spend(self, kind: str, amount: int = 1) -> None:
        """A refused amount is not spent, so that smaller parts can still be looked at."""
        if self._spent[kind] + amount > BOUNDS[kind]:
            raise Undescribed(f"more than {BOUNDS[kind]:,} {kind}")
        self._spent[kind] += amount

    def refund(self, kind: str, amount: int) -> None:
        self._spent[kind] -= amount
