"""Which optimisers may have had wrong runs up to release 1.2.0.

The runs' copy of a module had one set of variables for its functions, another for its attributes,
and a third for an import inside a function. Closures did not share their variables either.
That mattered only to code that assigns to them.
"""

import ast
import inspect
import textwrap
from collections.abc import Iterator
from contextlib import suppress
from tokenize import TokenError
from types import FunctionType, ModuleType
from typing import Any

_BY_NAME = {"setattr", "delattr", "vars", "globals", "exec", "reload", "patch", "__dict__"}
_CONSTANT = (tuple, frozenset, ModuleType)


class Assignments:
    """What these functions and texts may assign to, apart from locals and attributes of self."""

    def __init__(self, functions: list[FunctionType], texts: list[bytes]) -> None:
        self.attributes_set, self.attributes_read, self.globals = set[str](), set[str](), set[str]()
        self.by_name = self.in_closure = False
        for text in texts:
            with suppress(SyntaxError, ValueError):  # the run reports it, if it gets there
                self._note(ast.walk(ast.parse(text)), ())
        for code in {function.__code__ for function in functions}:
            try:
                tree = ast.parse("if True:\n" + textwrap.indent(inspect.getsource(code), " "))
                self._note(ast.walk(tree), code.co_freevars)
            except (OSError, SyntaxError, TokenError):  # without its text, any name may be set
                self.attributes_set.update(code.co_names if code.co_name != "<lambda>" else ())
                self.by_name |= not _BY_NAME.isdisjoint(code.co_names)

    def _note(self, nodes: Iterator[ast.AST], closed_over: tuple[str, ...]) -> None:
        for node in nodes:
            if isinstance(node, ast.Attribute) and not _is_self(node.value):
                is_read = isinstance(node.ctx, ast.Load)
                (self.attributes_read if is_read else self.attributes_set).add(node.attr)
                self.by_name |= node.attr in _BY_NAME
            elif isinstance(node, ast.Call) and not any(map(_is_self, node.args[:1])):
                self.by_name |= getattr(node.func, "id", "") in _BY_NAME
            elif isinstance(node, ast.Global):
                self.globals.update(node.names)
            elif isinstance(node, ast.Nonlocal):
                self.in_closure |= not set(node.names).isdisjoint(closed_over)

    def were_lost_in(self, modules: list[ModuleType]) -> bool:
        """For an optimiser that refers to these modules themselves."""
        variables = self.globals.union(*map(vars, modules))
        is_split = self.attributes_set & variables or self.globals & self.attributes_read
        return self.in_closure or bool(modules and (self.by_name or is_split))

    def may_change(self, values: list[Any]) -> bool:
        """Whether two copies of a module may come to differ, if one uses these of its values."""
        is_mutable = not all(callable(x) or isinstance(x, _CONSTANT) for x in values)
        return bool(is_mutable or self.by_name or self.attributes_set or self.globals)


def _is_self(node: ast.AST) -> bool:
    return isinstance(node, ast.Name) and node.id == "self"
