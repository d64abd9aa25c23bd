"""The dynamic penalty of Eq. 4."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np


class Penalty(NamedTuple):
    """ε1, and the values between which ε2 rises linearly over a run."""

    eps1: float
    first: float
    last: float

    def eps2(self, progress: float) -> float:
        return self.first + (self.last - self.first) * progress

    def apply(self, weight: Any, violation: Any, progress: float = 1.0) -> Any:
        return weight * _power()(1 + self.eps1 * violation, self.eps2(progress))  # Eq. 4 and 7

    def tolerated(self, weight: np.ndarray, fitness: np.ndarray, progress: float) -> np.ndarray:
        """The violation at which ``weight`` is penalised up to ``fitness``.

        It only says how far a losing trial need be analysed, so its last bit may vary.
        """
        return ((fitness / weight) ** (1 / self.eps2(progress)) - 1) / self.eps1


@cache
def _power() -> Callable[[Any, Any], Any]:
    from domecore.kernel.powers import power  # numba is slow to import

    return power
