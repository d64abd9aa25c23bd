"""Octave's errors as one line, with the user's own file and line, and the way out."""

import os
import re
from contextlib import suppress
from pathlib import Path

from domeopt.referee.octave.files import Sources, omitted

_UNDEFINED = re.compile(r"'(\w+)' undefined|feval: function '(\w+)' not found")


def worded(message: str, stack: list[str], sources: Sources, call: str) -> str:
    """``stack`` has the user's lines, innermost first, as FILE:LINE under their own names."""
    message = _advised(message, sources, call)
    if not stack:
        return f"{sources.path}: in the call: {message}"
    file, _, line = stack[0].rpartition(":")
    return f"{file}, line {line}: {message}"


def tidied(message: str, stack: list[str]) -> tuple[str, list[str]]:
    """A parse error has its place in its text; it is moved to the stack."""
    message = " ".join(message.split("Please read <")[0].split())
    if parse := re.match(r"parse error near line (\d+) of file (.*?\.m) (.*?)[ ^]*$", message):
        message, stack = parse[3].replace(" >>>", ":"), [f"{parse[2]}:{parse[1]}"]
    return re.sub(r" near line \d+, column \d+", "", message), stack


def _advised(message: str, sources: Sources, call: str) -> str:
    if message.startswith("domeopt_objective: function called with too many outputs"):
        adapted = re.sub(r"\bfobj(_rows|_columns)?\b", r"domeopt_output(\g<0>, K)", call)
        return (
            "fobj returns one value, the penalised weight, but the code asks for more. Use call= "
            f'(--call "{adapted}"), where K is the place of the output that the code minimises: '
            "1 for the first, 2 for the second. The other outputs are then 0"
        )
    missing = omitted(sources, call)
    # An argument without a value is undefined, or else calls a function of its name, as beta does.
    if missing and re.search(rf"\b({'|'.join(missing)}|narginchk)\b", message):
        names = ", ".join(missing)
        return (
            f"{message.rstrip('.')}: {sources.path.stem} takes {names}, which domeopt does not "
            f'pass. Use call= (--call "{call[:-1]}, {names})"), with values in place of {names}'
        )
    if undefined := _UNDEFINED.match(message):
        return _undefined(undefined[1] or undefined[2], message, sources.path)
    return message


def _undefined(name: str, message: str, path: Path) -> str:
    if folder := _folder_with(f"{name}.m", path.parent):
        return (
            f"'{name}' undefined: {folder / name}.m is not beside the optimiser; "
            f'add its folder with folders= (--path "{folder}")'
        )
    own = f"write your own {name}.m beside the optimiser"
    if "implemented" in message:
        return f"'{name}' undefined: it is part of MATLAB or a toolbox, and Octave lacks it; {own}"
    if package := re.search(r"belongs to the (\w+) package", message):
        load = f"pkg load {package[1]}"
        if "installed but not loaded" in message:
            return f"'{name}' is undefined: Octave's {package[1]} package has it; add `{load}`"
        return (
            f"'{name}' is undefined: it is in Octave's {package[1]} package (on Debian: apt "
            f"install octave-{package[1]}; elsewhere, in Octave: pkg install -forge {package[1]})"
        )
    return (
        f"'{name}' undefined. If it is a function in another folder, add that with folders= "
        f"(--path DIR); if it belongs to a MATLAB toolbox, which Octave lacks, {own}"
    )


def _folder_with(file: str, home: Path) -> Path | None:
    """A subfolder, the parent or a sibling."""
    parent = home.resolve().parent
    with suppress(OSError, ValueError):  # on Windows, no relative path leads to another drive
        for top, pattern in ((home, f"*/{file}"), (parent, file), (parent, f"*/{file}")):
            for found in sorted(top.glob(pattern)):
                if found.parent.name != "private" and not found.parent.samefile(home):
                    return Path(
                        found.parent if home.is_absolute() else os.path.relpath(found.parent)
                    )
    return None
