"""Geometry that gives the same bits on every processor.

BLAS, einsum, complex products and the C library's sine all round in an order of their own, which
depends on the processor. Single additions, products, quotients and square roots do not.
"""

from decimal import Context, Decimal, localcontext
from functools import cache

import numpy as np

_PI = Decimal("3.14159265358979323846264338327950288419716939937511")


def dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """The sum of products along the last axis, with broadcasting."""
    return np.add.reduce(a * b, axis=-1)


def circle(n: int) -> np.ndarray:
    """(n, 2): the cosine and sine of 2π k / n, correctly rounded."""
    return np.array(_circle(n))


@cache
def _circle(n: int) -> list[tuple[float, float]]:
    points = []
    with localcontext(Context(prec=50)):
        for k in range(n):
            angle, term, parts = 2 * _PI * k / n, Decimal(1), [Decimal(0)] * 4
            for power in range(80):  # of the series of exp(i angle), by the powers of i
                parts[power % 4] += term
                term *= angle / (power + 1)
            cos, sin = round(parts[0] - parts[2], 40), round(parts[1] - parts[3], 40)
            points.append((float(cos) + 0.0, float(sin) + 0.0))
    return points
