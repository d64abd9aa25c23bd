"""Normal and Cauchy numbers with the same bits on every processor.

NumPy's own take their tails from the C library's logarithm, whose last bit varies. Here each is the
quotient v / u of two uniform numbers, kept if (u, v) lies within the distribution's region
(Kinderman and Monahan, 1977).
"""

from collections.abc import Callable

import numpy as np

_BATCH = 2048


def normal(u: np.ndarray, v: np.ndarray) -> np.ndarray:
    """From u in (0, 1] and v in [-1, 1). The logarithm only decides; it is no part of a value."""
    x = 0.8578 * v / u  # the region reaches to √(2 / e)
    return x[x * x <= -4 * np.log(u)]


def cauchy(u: np.ndarray, v: np.ndarray) -> np.ndarray:
    return (v / u)[u * u + v * v <= 1]


class Draws:
    """``draws(n)`` gives the next n numbers of a distribution. They are made in batches."""

    def __init__(
        self, rng: np.random.Generator, distribution: Callable[[np.ndarray, np.ndarray], np.ndarray]
    ) -> None:
        self.rng, self.distribution, self.stock = rng, distribution, np.empty(0)

    def __call__(self, count: int) -> np.ndarray:
        while len(self.stock) < count:
            u, v = self.rng.random((2, _BATCH))
            self.stock = np.append(self.stock, self.distribution(1 - u, 2 * v - 1))
        drawn, self.stock = self.stock[:count], self.stock[count:]
        return drawn
