"""The user's modules that an optimiser imports only once it runs.

Their text is read once. It goes into the fingerprint and travels with each run, so a run executes
what it is filed under, even in a process that has imported an older version. But if the user's
program has imported them and set their variables, each run gets a copy of those modules.
"""

import dis
import importlib.util
import runpy
import struct
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

from domeopt.referee.blame import is_users
from domeopt.runs.allowance import CODE, FILES, Allowance


class Helper(NamedTuple):
    file: str  # for a package without an __init__.py, where that would be
    source: bytes


Helpers = dict[str, Helper]
Modules = dict[str, ModuleType]
SCOPE = "__domeopt_modules__"  # in the namespaces of a script: the modules as it left them


def is_own(module: ModuleType | None) -> bool:
    file = getattr(module, "__file__", None)
    if file is None and isinstance(module, ModuleType):  # a package may have no __init__.py
        file = next(iter(vars(module).get("__path__") or ()), None)
    return bool(module and file and module.__name__ != "__main__" and is_users(file))


def run_script(path: Path) -> dict[str, Any]:
    """Its optimisers keep the modules that it imported, even if the next script imports others."""
    before, scope = set(sys.modules), Modules()
    found = runpy.run_path(str(path), {SCOPE: scope})
    scope |= {name: module for name, module in sys.modules.items() if is_own(module)}
    for name in scope.keys() - before:
        vars(scope[name])[SCOPE] = scope
    return found


def already_imported(helpers: Helpers, functions: list[FunctionType]) -> Modules:
    """Those that an import in these functions would find in this process."""
    scope = next((x.__globals__[SCOPE] for x in functions if SCOPE in x.__globals__), sys.modules)
    frames = (frame for frame, _ in traceback.walk_stack(None))
    # A module that starts a study while it is imported must not be executed again.
    unfinished = {x.f_globals.get("__name__") for x in frames if x.f_code.co_name == "<module>"}
    return {
        name: module
        for name, module in list(scope.items())
        if name in helpers and name not in unfinished and is_own(module)
        if Path(vars(module).get("__file__") or helpers[name].file) == Path(helpers[name].file)
    }


def is_edited(file: str) -> bool:
    """Since it was imported, as far as the header of its compiled file tells (PEP 552)."""
    with suppress(OSError, struct.error):
        compiled, now = Path(importlib.util.cache_from_source(file)), Path(file).stat()
        is_hashed, time, size = struct.unpack_from("<4x3I", compiled.read_bytes())
        return not is_hashed and (time, size) != (int(now.st_mtime), now.st_size)
    return False


def nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested(constant)


class Imports:
    """Finds and reads the user's modules, each once, within an allowance."""

    def __init__(self, allowance: Allowance) -> None:
        self._allowance = allowance
        self._read: dict[tuple[str, ...], tuple[Helpers, set[str]]] = {}

    def of(self, function: FunctionType) -> Helpers:
        """Those that its body imports, and those that they import. A package is whole."""
        package = function.__globals__.get("__package__") or ""
        # Of two scripts with a helper of the same name, each means the one beside it.
        beside = str(Path(function.__code__.co_filename).parent)
        path = [beside, *sys.path] if beside in sys.path else sys.path
        helpers: Helpers = {}
        waiting = _imports(function.__code__, package)
        while waiting:
            if (top := waiting.pop()) not in helpers:
                if (key := (top, *path)) not in self._read:
                    self._read[key] = self._modules(top, path)
                modules, imported = self._read[key]
                helpers |= modules
                waiting |= imported
        return dict(sorted(helpers.items()))

    def _modules(self, top: str, path: list[str]) -> tuple[Helpers, set[str]]:
        """The modules under a top-level name, and the top-level names that they import."""
        files = list(_files(top, path, self._allowance))
        sizes = {file: file.stat().st_size for _, file in files if file.is_file()}
        self._allowance.spend(CODE, sum(sizes.values()))
        sources = {file: file.read_bytes().replace(b"\r\n", b"\n") for file in sizes}
        imported = set()
        for file, source in sources.items():
            with suppress(SyntaxError, ValueError):  # the run reports it, if it gets there
                imported |= _imports(compile(source, str(file), "exec"), top)
        return {name: Helper(str(file), sources.get(file, b"")) for name, file in files}, imported


def _imports(code: CodeType, package: str) -> set[str]:
    """The top-level names that it may import."""
    names = set()
    for part in nested(code):
        steps = [step for step in dis.get_instructions(part) if step.opname != "EXTENDED_ARG"]
        for level, step in zip(steps, steps[2:], strict=False):
            if step.opname == "IMPORT_NAME":
                names.add(package if level.argval else step.argval)
        if {"import_module", "__import__"} & set(part.co_names):
            names.update(text for text in part.co_consts if isinstance(text, str))
    return {top for name in names if (top := name.split(".")[0]).isidentifier()}


def _files(top: str, path: list[str], allowance: Allowance) -> Iterator[tuple[str, Path]]:
    loaded = sys.modules.get(top)
    file_in_use = getattr(loaded, "__file__", None)
    if top in sys.builtin_module_names or (file_in_use and not is_own(loaded)):
        return
    PathFinder.invalidate_caches()
    spec = PathFinder.find_spec(top, path) or getattr(loaded, "__spec__", None)
    if spec and spec.submodule_search_locations is not None:
        for folder in map(Path, filter(is_users, spec.submodule_search_locations)):
            for file in sorted(_scripts(folder, allowance)):
                parts = (top, *file.relative_to(folder).with_suffix("").parts)
                for depth in range(1, len(parts)):
                    opening = folder.joinpath(*parts[1:depth], "__init__.py")
                    yield ".".join(parts[:depth]), opening
                if file.stem != "__init__":
                    yield ".".join(parts), file
    elif spec and spec.origin and spec.origin.endswith(".py") and is_users(spec.origin):
        yield top, Path(spec.origin)


def _scripts(folder: Path, allowance: Allowance) -> Iterator[Path]:
    """Every entry counts, since any folder of data can pass for a package."""
    for entry in folder.rglob("*"):
        allowance.spend(FILES)
        if entry.match("*.py"):
            yield entry


class _Importer(MetaPathFinder, Loader):
    def __init__(self, helpers: Helpers) -> None:
        self.helpers = helpers

    def find_spec(self, name: str, *_: Any, **__: Any) -> ModuleSpec | None:
        if name not in self.helpers:
            return None
        file = Path(self.helpers[name].file)
        folders = [str(file.parent)] if file.stem == "__init__" else None
        loader: Any = self  # the stubs for Python 3.15 ask for a method that nothing calls
        return importlib.util.spec_from_file_location(
            name, file, loader=loader, submodule_search_locations=folders
        )

    def exec_module(self, module: ModuleType) -> None:
        file, source = self.helpers[module.__name__]
        exec(compile(source, file, "exec", dont_inherit=True), vars(module))


@contextmanager
def importable(helpers: Helpers, ready: Modules) -> Iterator[list[str]]:
    """Let one run import its helpers afresh, except for the modules that are ``ready``.

    Afterwards the list names any other module of the user's that it imported, such as by a
    computed name. The fingerprint could not foresee those.
    """
    importer, unforeseen = _Importer(helpers), list[str]()
    names = helpers.keys() | ready.keys()
    hidden = {name: sys.modules.pop(name) for name in names if name in sys.modules}
    before = set(sys.modules)
    sys.modules.update(ready)
    sys.meta_path.insert(0, importer)
    try:
        yield unforeseen
    finally:
        sys.meta_path.remove(importer)
        new = sys.modules.keys() - before
        own = {name.split(".")[0] for name in new - names if is_own(sys.modules[name])}
        unforeseen += sorted(own - before - names)
        for name in new:
            if name in names or name.split(".")[0] in unforeseen:
                del sys.modules[name]
        sys.modules.update(hidden)
