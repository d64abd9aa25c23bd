"""A problem as plain, checked data: what a problem file says, and what is stored with results."""

import hashlib
import json
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple


class Limit(NamedTuple):
    """One side of Eq. 3: the frequency of ``mode`` (from 1) is at least, or at most, ``hertz``."""

    mode: int
    hertz: float
    is_minimum: bool

    def __str__(self) -> str:
        return f"f{self.mode} {'>=' if self.is_minimum else '<='} {self.hertz:g} Hz"


@dataclass(frozen=True)
class Definition:
    name: str
    source: str
    # The keys of a problem file, with every shorthand spelt out, so equal problems look equal.
    content: dict[str, Any]
    labels: list[str]
    member_places: list[str] = field(repr=False)

    @cached_property
    def digest(self) -> str:
        """Identifies the problem, whatever it is called and wherever it is kept."""
        return hashlib.sha256(json.dumps(self.content, sort_keys=True).encode()).hexdigest()

    @cached_property
    def limits(self) -> list[Limit]:
        return [
            Limit(limit["mode"], limit[side], side == "min")
            for limit in self.content["limits"]
            for side in ("min", "max")
            if side in limit
        ]
