"""Tell users' optimisers apart, so that an edited one never inherits the runs of the old one."""

import ast
import hashlib
import importlib
import inspect
import io
import sys
import uuid
import warnings
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any, NamedTuple

import cloudpickle

from domeopt.readers.definition import Definition
from domeopt.referee.task import Task
from domeopt.released import first_name
from domeopt.runs.allowance import CODE, DATA, OBJECTS, VALUES, Allowance, Undescribed
from domeopt.runs.assignments import Assignments
from domeopt.runs.helpers import (
    Helpers,
    Imports,
    Modules,
    already_imported,
    importable,
    is_edited,
    is_own,
    nested,
)
from domeopt.runs.methods import name_of

_PYTHONS_OWN = ("_abc_impl", "__annotate_func__")  # in a class
_PLAIN = (int, float, complex, str, bytes, Path)
_METHODS = (FunctionType, staticmethod, classmethod, property)
_SCRIPTS = ("__main__", "<run_path>")  # the homes of code that is run, and not imported
_FINDS_MODULES = {"modules", "getmodule", "import_module", "__import__"}
_TOO_DEEP = "values that are nested too deeply"
_EDITED = (
    "module {} was edited after it was imported. The runs use its file as it is now, without the "
    "values that your program has set in it, so they may differ from those of optimize. Import "
    "it again with importlib.reload, or restart Python"
)


class Survey(NamedTuple):
    """An optimiser's identity, and the user's code that a worker may lack."""

    fingerprint: str
    modules: list[ModuleType]  # those that it refers to
    helpers: Helpers  # those that it imports as it runs
    shared: Modules  # those that an import in a run must find as they are here
    classes: list[type]
    left_out: str = ""  # what the fingerprint could not take in; it then matches no other
    earlier: str = ""  # its fingerprint up to release 1.1.0, if that was another


def survey(function: Any) -> Survey:
    """Digest its source, and the values, helpers and own modules that it refers to or imports.

    A library counts by name alone. An object may speak for itself, with a ``fingerprint`` string.
    """
    walk = _Walk()
    found = _survey(function, walk)
    if walk.met_a_script and not walk.left_out:
        earlier = _survey(function, _Walk(counts_scripts=False)).fingerprint
        if earlier != found.fingerprint:
            return found._replace(earlier=earlier)
    return found


def _survey(function: Any, walk: "_Walk") -> Survey:
    digest = hashlib.sha256()
    words = walk.describe(function)
    digest.update(next(words, "").encode())
    for word in words:
        digest.update(f"\0{word}".encode())
    helpers = walk.helpers()
    for name, helper in helpers.items():
        digest.update(f"\0{(name, helper.source)!r}".encode())
    if (shared := _shared(walk, helpers)) is not None:
        # Even with none, this sets it apart from the runs that earlier releases got wrong.
        for word in walk.describe(shared):
            digest.update(f"\0{word}".encode())
    if walk.left_out:  # what cannot be described is never taken for an earlier optimiser
        digest.update(uuid.uuid4().bytes)
    classes = [x for x in walk.seen if isinstance(x, type) and is_own_home(x.__module__)]
    identity = f"{name_of(function)}:{digest.hexdigest()}"
    return Survey(identity, walk.modules(), helpers, shared or {}, classes, walk.left_out)


def _shared(walk: "_Walk", helpers: Helpers) -> Modules | None:
    """The modules that an import in a run must find as they are here, since they hold settings.

    None if no setting passes through a module or a closure, so that earlier releases agree.
    """
    functions, used = walk.functions(), {module.__name__: module for module in walk.modules()}
    assignments = Assignments(functions, [helper.source for helper in helpers.values()])
    imported = already_imported(helpers, functions)
    is_set = bool(imported) and _differs_from_files(imported, helpers)
    if is_set and (edited := [name for name in imported if is_edited(helpers[name].file)]):
        warnings.warn(_EDITED.format(", ".join(edited)), stacklevel=1)
        imported, is_set = {}, False
    twice = imported.keys() & used.keys()
    shared = imported if is_set or twice else {}
    mentioned = {name for x in functions for code in nested(x.__code__) for name in code.co_names}
    if mentioned & _FINDS_MODULES and (assignments.by_name or assignments.attributes_set):
        shared, twice = used | shared, set(used)
    whole = [module for module in walk.modules() if id(module) in walk.places]
    copied = [x for name in twice for x in vars(shared[name]).values() if id(x) in walk.places]
    is_lost = assignments.were_lost_in(whole) or (twice and assignments.may_change(copied))
    return shared if is_set or is_lost else None


def _differs_from_files(modules: Modules, helpers: Helpers) -> bool:
    with importable(helpers, modules):
        words = list(_Walk().describe(modules))
    with importable(helpers, {}), suppress(Exception):  # a run reports an import that fails
        fresh = {name: importlib.import_module(name) for name in modules}
        return words != list(_Walk().describe(fresh))
    return False


def fingerprint(function: Any) -> str:
    return survey(function).fingerprint


def is_own_home(home: str) -> bool:
    return home == "__main__" or home not in sys.modules or is_own(sys.modules[home])


def _has_own_class(item: Any) -> bool:
    return is_own_home(type(item).__module__)


class _Walk:
    """One pass over all that an optimiser refers to."""

    def __init__(self, counts_scripts: bool = True) -> None:
        self.counts_scripts, self.met_a_script = counts_scripts, False
        self.allowance = Allowance()
        self.seen: list[Any] = []  # kept alive, so that no id comes twice
        self.places: dict[int, int] = {}  # in `seen`, by id
        self.compiled: dict[str, list[CodeType]] = {}  # by the text of a file
        self.left_out = ""

    def note(self, key: int, item: Any) -> None:
        if key not in self.places:
            self.places[key] = len(self.seen)
            self.seen.append(item)

    def note_home(self, home: str) -> None:
        """A script takes a place as it would if it were imported, so that both give one digest."""
        if is_own(module := sys.modules.get(home)):
            self.note(-id(module), module)
        elif home in _SCRIPTS and self.counts_scripts:
            self.note(0, home)
            self.met_a_script = True

    def describe(self, root: Any) -> Iterator[str]:
        """Depth first. It goes on past a part that is too large, to find the user's modules."""
        waiting = [root]
        while waiting:
            try:
                word, parts = self._open(waiting.pop())
            except Undescribed as cause:
                self.left_out = self.left_out or str(cause)
            except RecursionError:
                self.left_out = self.left_out or _TOO_DEEP
            else:
                waiting += reversed(parts)
                yield word

    def modules(self) -> list[ModuleType]:
        return [x for x in self.seen if isinstance(x, ModuleType) and is_own(x)]

    def functions(self) -> list[FunctionType]:
        return [x for x in self.seen if isinstance(x, FunctionType) and is_own_home(x.__module__)]

    def helpers(self) -> Helpers:
        imports = Imports(self.allowance)
        helpers: Helpers = {}
        try:
            for function in self.functions():
                helpers |= imports.of(function)
        except Undescribed as cause:  # the runs then import the rest in the usual way
            self.left_out = self.left_out or str(cause)
        return helpers

    def _open(self, item: Any) -> tuple[str, list[Any]]:
        if isinstance(item, str | bytes):
            self.allowance.spend(DATA, len(item))
        if item is None or (isinstance(item, _PLAIN) and not _has_own_class(item)):
            return repr(item), []
        if id(item) in self.places:
            return f"again {self.places[id(item)]}", []
        self.allowance.spend(OBJECTS)
        self.note(id(item), item)
        parts = _parts(item, self)
        self.allowance.spend(VALUES, len(parts))
        return f"{type(item).__name__} of {len(parts)}", parts


def _contents(item: Any) -> list[Any] | None:
    """What one of Python's containers holds, or None for any other object."""
    if isinstance(item, ModuleType):
        if not is_own(item):
            return [item.__name__]
        return [{name: x for name, x in vars(item).items() if not name.startswith("__")}]
    if isinstance(item, list | tuple):
        return list(item)
    if isinstance(item, set | frozenset):
        return sorted(item, key=repr)
    if isinstance(item, dict):
        pairs = [part for pair in item.items() for part in pair]
        return [item.default_factory, *pairs] if isinstance(item, defaultdict) else pairs
    if isinstance(item, partial):
        return [item.func, item.args, item.keywords]
    if isinstance(item, MethodType):
        return [item.__func__, item.__self__]
    if isinstance(item, staticmethod | classmethod):
        return [item.__func__]
    if isinstance(item, property):
        return [method for method in (item.fget, item.fset, item.fdel) if method]
    if isinstance(item, CodeType):
        return [item.co_code, item.co_consts, item.co_names]
    return None


def _parts(item: Any, walk: _Walk) -> list[Any]:
    if isinstance(item, Definition):  # a problem is the same wherever its file is kept
        variables: list[Any] = [*item.shapes, *item.variables]
        return [item.digest, item.name, [variable.label for variable in variables]]
    if isinstance(item, Task):  # an earlier `optimize` left it there, and no run can use it
        return []
    if (contents := _contents(item)) is not None:
        if _has_own_class(item):  # a subclass adds methods and attributes
            return [type(item), object.__getstate__(item), *contents]
        return contents

    named = isinstance(item, FunctionType | type)
    home = (item if named else type(item)).__module__
    module, own = sys.modules.get(home), is_own_home(home)
    walk.note_home(home)
    if isinstance(item, FunctionType):
        # A library's closure may hold the user's values, unless the library itself publishes it.
        made = item.__closure__ and getattr(module, item.__qualname__, None) is not item
        if own or made:
            return _function_parts(item, own, walk)
    if isinstance(item, type) and own:
        return _class_parts(item)
    if named:
        return [first_name(home), item.__qualname__]
    declared = getattr(item, "fingerprint", None)
    if isinstance(declared, str):
        return [type(item), declared, vars(item) if own and hasattr(item, "__dict__") else None]
    if own and hasattr(item, "__dict__"):
        if any(map(_hides_state, type(item).__mro__[:-1])):
            return [vars(item), *_pickled(item, walk.allowance)]
        return [type(item), vars(item)]
    if inspect.isfunction(wrapped := getattr(item, "__wrapped__", None)):  # cached or compiled
        return [type(item), wrapped]
    return _pickled(item, walk.allowance)


def _hides_state(base: type) -> bool:
    """Whether its instances hold more than their ``__dict__``, as an array or a float does."""
    return inspect.isbuiltin(vars(base).get("__new__")) or bool(vars(base).get("__slots__"))


def _class_parts(cls: type) -> list[Any]:
    members = {
        name: member
        for name, member in vars(cls).items()
        if name not in _PYTHONS_OWN and (isinstance(member, _METHODS) or name[:2] != "__")
    }
    parts = [cls.__bases__, members]
    return [*parts, type(cls)] if _has_own_class(cls) else parts


def _function_parts(function: FunctionType, own: bool, walk: _Walk) -> list[Any]:
    mentioned = {name for code in nested(function.__code__) for name in code.co_names}
    names = sorted(mentioned & function.__globals__.keys()) if own else []
    used = {name: function.__globals__[name] for name in names}
    cells = []
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # a variable that has no value yet
            cells.append(cell.cell_contents)
    parts = [
        _source(function.__code__, walk),
        function.__defaults__,
        function.__kwdefaults__,
        cells,
        used,
    ]
    return [*parts, vars(function)] if vars(function) else parts


class _Buffer(io.BytesIO):
    def __init__(self, allowance: Allowance) -> None:
        super().__init__()
        self.allowance = allowance

    def write(self, data: Any) -> int:
        self.allowance.spend(DATA, memoryview(data).nbytes)
        return super().write(data)


class _Pickler(cloudpickle.Pickler):
    """Sets aside what a pickle describes badly.

    It gives the user's code only by name, a set in a random order, and a problem with its path.
    """

    def __init__(self, buffer: _Buffer) -> None:
        super().__init__(buffer)
        self.aside: list[Any] = []
        self.allowance = buffer.allowance

    def persistent_id(self, part: Any) -> int | None:
        self.allowance.spend(VALUES)
        is_code = isinstance(part, FunctionType | type) and is_own_home(part.__module__)
        is_module = isinstance(part, ModuleType) and is_own(part)
        if is_code or is_module or isinstance(part, set | frozenset | Definition):
            self.aside.append(part)
            return len(self.aside)
        return None


def _pickled(item: Any, allowance: Allowance) -> list[Any]:
    """Its pickle, and the parts that were set aside."""
    pickler = _Pickler(buffer := _Buffer(allowance))
    try:
        pickler.dump(item)
    except Undescribed:
        raise
    except Exception as error:
        raise Undescribed(f"a {type(item).__name__} that cannot be pickled ({error})") from None
    allowance.refund(DATA, buffer.tell())  # the bytes are counted as a part in their turn
    return [buffer.getvalue(), *pickler.aside]


def _source(code: CodeType, walk: _Walk) -> str | CodeType:
    """The source, which outlasts a version of Python; but only if it is what is running."""
    with suppress(OSError, SyntaxError):
        # The file may have been edited since it was imported.
        text = "".join(inspect.findsource(code)[0])
        if text not in walk.compiled:
            walk.allowance.spend(CODE, len(text))
            walk.compiled[text] = []  # so it stays, if the file no longer compiles
            walk.compiled[text] += nested(compile(text, "", "exec", dont_inherit=True))
        on_disk = walk.compiled[text]
        if code in on_disk and code.co_name != "<lambda>":
            return inspect.getsource(code).strip()
        if code in on_disk:
            # Lambdas may share a line: give them all, and which of them this is.
            walk.allowance.spend(CODE, len(text))
            line = code.co_firstlineno
            nodes = (x for x in ast.walk(ast.parse(text)) if isinstance(x, ast.Lambda))
            sources = [ast.get_source_segment(text, x) for x in nodes if x.lineno == line]
            codes = [x for x in on_disk if (x.co_name, x.co_firstlineno) == ("<lambda>", line)]
            return f"{codes.index(code)} of {sources}"
    return code
