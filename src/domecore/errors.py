"""The one error for bad input, and the checks that every entry point shares."""

from collections.abc import Iterable
from difflib import get_close_matches
from numbers import Integral
from typing import Any


class InputError(ValueError):
    """Bad input. The message is one line that names the file, the place and the cause.

    >>> whole("budget", 2.5, least=50)
    Traceback (most recent call last):
    domecore.errors.InputError: budget must be a whole number of at least 50, not 2.5
    """


def unknown(kind: str, name: object, known: Iterable[str]) -> str:
    """Word a complaint about a name, with the nearest valid one."""
    known = list(known)
    near = get_close_matches(str(name).lower(), known, n=1)
    hint = f"; did you mean {near[0]!r}?" if near else ""
    return f"unknown {kind} {name!r}{hint} (known: {', '.join(known) or 'none'})"


def whole(name: str, value: Any, least: int, most: int = 2**63) -> int:
    """Return ``value`` as an int, or say why it cannot be one."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
    if int(value) > most:
        raise InputError(f"{name} is {value}, past the limit of {most:,}")
    return int(value)
