"""`domeopt compare`, and what it shares with `domeopt league`: loading the user's optimisers."""

import ctypes
import os
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import Any

import domeopt
from domecore.errors import InputError, unknown
from domecore.run import BUDGET
from domeopt.commands.common import chosen_problem, output_folder
from domeopt.contest.filing import default_folder
from domeopt.referee.blame import blaming
from domeopt.runs.helpers import is_own, run_script

_OPTIONS = ("runs", "budget", "seed", "workers", "cluster", "clip", "rising_penalty", "penalty")


def compare(args: Namespace) -> int:
    problem = chosen_problem(args)
    out = output_folder(args, default_folder(problem))
    options = {name: getattr(args, name) for name in _OPTIONS}
    with only_json(args.json):
        comparison = domeopt.compare(problem, load_optimisers(args), out=out, **options)
    if args.json:
        print(comparison.summary.to_json(indent=1))
        print(*comparison.notes, sep="\n", file=sys.stderr)
    else:
        print(f"{comparison}\n\nThe tables and figures are in {out / 'figures'}")
    return 0


def load_optimisers(args: Namespace) -> dict[str, Any]:
    """The optimisers that a command line names, under the shortest names that tell them apart."""
    texts = list(dict.fromkeys(args.optimisers))
    if args.call and not any(text.endswith(".m") for text in texts):
        raise InputError("--call is for a .m file, and none is named")
    if args.path and not any(text.endswith(".m") for text in texts):
        raise InputError("--path is for a .m file, and none is named")
    names = [Path(x).stem if x.endswith(".m") else x.rpartition(":")[2] for x in texts]
    names = names if len(set(names)) == len(names) else texts
    # A user's function may well be called SHADE, as ours is.
    names = [text if name == "SHADE" else name for name, text in zip(names, texts, strict=True)]
    return {name: _load(text, args) for name, text in zip(names, texts, strict=True)}


@contextmanager
def only_json(wanted: bool) -> Iterator[None]:
    """Send what optimisers print to stderr: from Python, from C, and from worker processes."""
    if not wanted:
        yield
        return
    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        sys.stdout.flush()
        if sys.platform != "win32":
            ctypes.CDLL(None).fflush(None)
        os.dup2(saved, 1)
        os.close(saved)


def _load(text: str, args: Namespace) -> Any:
    if text.endswith(".m"):
        folders = args.path
        optimiser = domeopt.matlab(text, args.call, args.population, folders=folders)
        print(optimiser.describe(getattr(args, "budget", BUDGET)), file=sys.stderr)
        return optimiser
    file, _, name = text.rpartition(":")
    if not file or not Path(file).is_file():
        raise InputError(f"{text}: expected FILE.py:FUNCTION or Name.m, with a file that exists")
    found = {key: value for key, value in _run_script(file).items() if callable(value)}
    if name not in found:
        raise InputError(f"{file}: {unknown('function', name, found)}")
    return found[name]


def _run_script(file: str) -> dict[str, Any]:
    """As Python would, with the modules beside it in reach, but not as __main__."""
    path = Path(file).resolve()
    sys.path.insert(0, str(path.parent))
    for name, module in list(sys.modules.items()):
        # An earlier optimiser, from another folder, may have had a helper of the same name.
        top = path.parent / name.split(".")[0]
        if is_own(module) and (top.is_dir() or top.with_suffix(".py").is_file()):
            del sys.modules[name]
    arguments, sys.argv = sys.argv, [file]  # ours would mean nothing to it
    try:
        with blaming(f"loading {file}"):
            return run_script(path)
    finally:
        sys.argv = arguments
