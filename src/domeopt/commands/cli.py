"""The `domeopt` command: its arguments and its errors. It imports nothing slow."""

import argparse
import io
import os
import sys
import traceback
import warnings
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Any, NoReturn

import domeopt
from domecore.errors import InputError

BAD_INPUT, OUR_FAULT, INTERRUPTED = 2, 70, 130
_PROBLEM = (
    "a problem file, or dome600, dome1180, dome1410, ten-bar, tower72, dome120, truss200, "
    "bridge37, dome52 or crowned-dome"
)
_CALL = (
    "how to call a .m file of another signature, such as 'Name(fobj, lb, ub, dim, N, Max_iter)'; "
    "it may also use budget and seed"
)
_ORDER = (
    "read the design in another order of the variables: later-code (the three domes) or "
    "from-base (tower72)"
)
_PENALTY = (
    "your own penalty, such as 1 4 8, which saves the time of choosing one; its exponent rises "
    "from E2FIRST to E2LAST, and a fixed penalty uses E2LAST"
)
# The module of each command that is not in commands.py.
_HOMES = {
    "paper": "paper",
    "check": "reviews",
    "certify": "proofs",
    "verify": "proofs",
    "compare": "contests",
    "league": "suite",
    "suite": "suite",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"{self.prog}: {message} (see {self.prog} --help)\n")


class _Version(argparse.Action):
    """Looks the version up only when asked, since that is slow."""

    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        print(f"domeopt {domeopt.__version__}")
        parser.exit()


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="domeopt", description="Minimum-weight trusses under frequency limits.")
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str, *shared: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=purpose, description=purpose)
        add = sub.add_argument
        if "problem" in shared:
            add("problem", metavar="PROBLEM", help=_PROBLEM)
        if "problem" in shared or "json" in shared:
            add("--json", action="store_true", help="print JSON, for scripts")
        if "problem" in shared or "matrix" in shared:
            add(
                "--mass-matrix",
                choices=["consistent", "lumped"],
                help="use this mass matrix in place of the problem's own",
            )
        if "out" in shared or "folder" in shared:
            add("--out", type=Path, metavar="DIR", help="the output folder (default: in results/)")
        if "out" in shared:
            add("--seed", type=int, default=0, help="the first seed (default: 0)")
        if "export" in shared:
            add("--opensees", action="store_true", help="also write an OpenSeesPy script")
        if "shape" in shared:
            purpose = "fix the shape variables at these values in m; a proof is for the areas alone"
            add("--shape", type=float, nargs="+", metavar="V", help=purpose)
        if "design" in shared:
            purpose = "the unit of the design's areas (default: as its file says, or else cm2)"
            add("--unit", choices=["cm2", "m2", "mm2", "in2", "ft2"], help=purpose)
            add("--order", metavar="NAME", help=_ORDER)
        if "penalty" in shared:
            names = "E1", "E2FIRST", "E2LAST"
            add("--penalty", type=float, nargs=3, metavar=names, help=_PENALTY)
        if "budget" in shared:
            add("--budget", type=int, default=20_000, help="evaluations in a run (default: 20000)")
        if "study" in shared:
            add("--runs", type=int, default=20, help="runs of each experiment (default: 20)")
        if "study" in shared or "workers" in shared:
            add("--workers", type=int, help="local processes (default: one per core)")
            add("--cluster", metavar="ADDRESS", help="a Dask scheduler to send the runs to")
        if "contest" in shared:
            count = "+" if "problem" in shared else "*"
            add("optimisers", nargs=count, metavar="OPTIMISER", help="FILE.py:FUNCTION, or Name.m")
            add("--clip", action="store_true", help="move points outside the bounds onto them")
            add("--rising-penalty", action="store_true", help="let the penalty rise over a run")
            add(
                "--population",
                type=int,
                default=50,
                help="the population size N of a .m file (default: 50)",
            )
            add("--call", metavar="CODE", help=_CALL)
            purpose = "another folder of functions that a .m file calls; may be repeated"
            add("--path", action="append", metavar="DIR", help=purpose)
        return sub

    sub = command("paper", "rebuild every table and figure of the paper", "out", "budget", "study")
    sub.add_argument("--stored", action="store_true", help="redraw from the stored runs")
    purpose = "exit with 4 if a table differs from the one that this release ships"
    sub.add_argument("--strict", action="store_true", help=purpose)
    sub = command(
        "optimize",
        "size a truss, and shape it if it has shape variables",
        "problem",
        "out",
        "export",
        "budget",
        "penalty",
        "design",
    )
    purpose = "a file with one design to start from, in any form that check reads"
    sub.add_argument("--initial", type=Path, metavar="DESIGN", help=purpose)
    sub.add_argument(
        "--method", choices=["shade", "gradient"], default="shade", help="default: shade"
    )
    purpose = "find the optimum and prove a lower bound"
    add = command("certify", purpose, "problem", "out", "export", "shape").add_argument
    add("--gap", type=float, default=1e-6, help="the relative gap to aim for (default: 1e-6)")
    add(
        "--max-cases",
        type=int,
        metavar="N",
        help="the most subproblems to solve (default: chosen by the size of the problem)",
    )
    purpose = "write the exactly symmetric sector of a nearly symmetric truss"
    add("--write-sector", type=Path, metavar="FILE", help=purpose)
    sub = command("verify", "recheck a certificate", "matrix", "shape")
    purpose = "a certificate, or the name of a benchmark for the one that is shipped"
    sub.add_argument("certificate", type=Path, metavar="CERTIFICATE", help=purpose)
    sub.add_argument(
        "problem", nargs="?", metavar="PROBLEM", help="the problem that it must be for"
    )
    sub = command("check", "review a design from a manuscript", "problem", "design")
    sub.add_argument(
        "design",
        type=Path,
        metavar="DESIGN",
        help="a table, or a list of any shape variables and then the areas",
    )
    purpose = "skip the distance from the optimum, or from the best known design"
    sub.add_argument("--no-optimum", action="store_true", help=purpose)
    purpose = "run your optimisers under the paper's protocol"
    command("compare", purpose, "problem", "out", "budget", "study", "contest", "penalty")
    purpose = "rank your optimisers among the stored rivals"
    add = command("league", purpose, "json", "folder", "workers", "contest").add_argument
    add("--runs", type=int, help="use only the first RUNS seeds (default: all 20)")
    add("--tune", action="store_true", help="tune your population size as the rivals' was tuned")
    add("--problems", nargs="+", metavar="NAME", help="default: all nine")
    purpose = "the output folder of `domeopt suite`, in place of the shipped results"
    add("--stored", type=Path, metavar="DIR", help=purpose)
    purpose = "recompute the repetitions of the paper, the benchmarks' results and the league"
    command("suite", purpose, "out", "budget", "study").add_argument(
        "--only",
        choices=["repetitions", "benchmarks"],
        help="only the repetitions, or only the benchmarks' results and the league",
    )
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name must not trip a narrow terminal encoding
        sys.stdout.reconfigure(errors="backslashreplace")
    warnings.formatwarning = lambda message, *_, **__: f"domeopt: warning: {message}\n"
    try:
        home = import_module(f"domeopt.commands.{_HOMES.get(arguments.command, 'commands')}")
        return int(getattr(home, arguments.command)(arguments))
    except InputError as error:
        complaint = str(error)
    except BrokenPipeError:  # as in `domeopt ... | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        print("domeopt: interrupted; stored runs are kept for the same command", file=sys.stderr)
        return INTERRUPTED
    except Exception as error:
        from domeopt.referee.blame import blame_of

        if blame := blame_of(error):
            complaint = blame
        elif isinstance(error, OSError):
            complaint = f"{error.filename}: {error.strerror}" if error.filename else str(error)
        else:  # Python would exit with 1, which here means "no feasible design"
            traceback.print_exc()
            return OUR_FAULT
    print("domeopt:", " ".join(complaint.splitlines()), file=sys.stderr)
    return BAD_INPUT
