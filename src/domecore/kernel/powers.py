"""Powers with the same bits on every processor, which neither NumPy's nor the C library's have.

The relative error of x ** y is about 2e-16 (1 + |y ln x|), and 1 ** y is exactly 1.
"""

import math
from typing import Any

import numpy as np

from domecore.kernel.compiling import cached, step

# ln 2 in two parts. The first has so few bits that its multiples are exact.
_LN2, _LN2_REST = 0.693359375, -2.1219444005469058e-4
# The two series, from their highest term down.
_ATANH = tuple(1 / n for n in range(23, 0, -2))
_EXP = tuple(1 / math.factorial(n) for n in range(14, -1, -1))


def power(base: Any, exponent: Any) -> Any:
    """``base ** exponent``, for a positive exponent."""
    if isinstance(exponent, float | int):
        if isinstance(base, float) and base == 1:  # as for every feasible design
            return 1.0
        values = np.array(base, float, order="C")
        _raise_to(values.reshape(-1), float(exponent))
        return values if values.ndim else values.item()
    return np.vectorize(power, [float])(base, np.asarray(exponent, float))


@cached
def _raise_to(values: np.ndarray, exponent: float) -> None:
    for i in range(len(values)):
        if 0 < values[i] < math.inf and values[i] != 1:
            values[i] = _exp(exponent * _log(values[i]))
        elif values[i] < 0:
            values[i] = math.nan


@step
def _log(x: float) -> float:
    """ln (m 2^k) = k ln 2 + 2 atanh((m - 1) / (m + 1)), with m near 1."""
    m, k = math.frexp(x)
    if m < 0.7071:
        m, k = 2 * m, k - 1
    z, series = (m - 1) / (m + 1), 0.0
    for coefficient in _ATANH:
        series = series * (z * z) + coefficient
    return k * _LN2 + (k * _LN2_REST + 2 * z * series)


@step
def _exp(x: float) -> float:
    """exp(k ln 2 + r) = 2^k exp(r), with r near 0."""
    if abs(x) > 800:
        return math.inf if x > 0 else 0.0
    k = math.floor(x / (_LN2 + _LN2_REST) + 0.5)
    r, series = x - k * _LN2 - k * _LN2_REST, 0.0
    for coefficient in _EXP:
        series = series * r + coefficient
    return math.ldexp(series, k)
