"""Tell users' optimisers apart, so that an edited one never inherits the runs of the old one."""

import hashlib
import inspect
import sys
import sysconfig
import uuid
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import cloudpickle


def name_of(method: Any) -> str:
    if isinstance(method, partial):
        return name_of(method.func)
    return method if isinstance(method, str) else getattr(method, "__name__", type(method).__name__)


def fingerprint(function: Any) -> str:
    """A digest of its source, and of the values, helpers and own modules that it refers to."""
    digest = hashlib.sha256("\0".join(_describe(function, {})).encode())
    return f"{name_of(function)}:{digest.hexdigest()}"


def own_modules(function: Any) -> list[ModuleType]:
    """The user's modules that it needs, which other machines cannot be expected to have."""
    seen: dict[int, Any] = {}
    list(_describe(function, seen))
    return [item for item in seen.values() if isinstance(item, ModuleType) and _is_own(item)]


def _is_own(module: ModuleType | None) -> bool:
    file = getattr(module, "__file__", None)
    if not module or not file or module.__name__.split(".")[0] in ("domeopt", "__main__"):
        return False
    installed = {"site-packages", "dist-packages"} & set(Path(file).parts)
    return not installed and not file.startswith(sysconfig.get_path("stdlib"))


def _describe(item: Any, seen: dict[int, Any]) -> Iterator[str]:
    if item is None or isinstance(item, int | float | complex | str | bytes | Path):
        yield repr(item)
        return
    if id(item) in seen:
        yield f"again {list(seen).index(id(item))}"
        return
    seen[id(item)] = item
    parts = _parts(item, seen)
    yield f"{type(item).__name__} of {len(parts)}"
    for part in parts:
        yield from _describe(part, seen)


def _parts(item: Any, seen: dict[int, Any]) -> list[Any]:
    if isinstance(item, ModuleType):
        if not _is_own(item):
            return [item.__name__]
        return [{name: x for name, x in vars(item).items() if not name.startswith("__")}]
    if isinstance(item, list | tuple):
        return list(item)
    if isinstance(item, set | frozenset):
        return sorted(item, key=repr)
    if isinstance(item, dict):
        return [part for pair in item.items() for part in pair]
    if isinstance(item, partial):
        return [item.func, item.args, item.keywords]
    if isinstance(item, MethodType):
        return [item.__func__, item.__self__]
    if isinstance(item, staticmethod | classmethod | property):
        return [item.fget if isinstance(item, property) else item.__func__]
    if isinstance(item, CodeType):
        return [item.co_code, item.co_consts, item.co_names]

    named = isinstance(item, FunctionType | type)
    home = (item if named else type(item)).__module__
    module = sys.modules.get(home)
    if module and _is_own(module):
        seen.setdefault(-id(module), module)
    own = home == "__main__" or module is None or _is_own(module)
    if isinstance(item, FunctionType) and (own or item.__closure__):
        mentioned = {name for code in _nested(item.__code__) for name in code.co_names}
        names = sorted(mentioned & item.__globals__.keys()) if own else []
        cells = [cell.cell_contents for cell in item.__closure__ or ()]
        used = {name: item.__globals__[name] for name in names}
        return [_source(item.__code__), item.__defaults__, item.__kwdefaults__, cells, used]
    if isinstance(item, type) and own:
        kept = {k: x for k, x in vars(item).items() if inspect.isfunction(x) or k[:2] != "__"}
        return [item.__bases__, {k: x for k, x in kept.items() if k != "_abc_impl"}]
    if named:
        return [home, item.__qualname__]
    if own and hasattr(item, "__dict__"):
        return [type(item), vars(item)]
    try:
        return [cloudpickle.dumps(item)]
    except Exception:  # what cannot be described is never taken for an earlier optimiser
        return [uuid.uuid4().hex]


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _source(code: CodeType) -> str | CodeType:
    """The source, which outlasts a version of Python; but only if it is what is running."""
    with suppress(OSError, SyntaxError):
        # The file may have been edited since it was imported. A lambda may share its line.
        on_disk = compile("".join(inspect.findsource(code)[0]), "", "exec", dont_inherit=True)
        if code in _nested(on_disk) and code.co_name != "<lambda>":
            return inspect.getsource(code).strip()
    return code
