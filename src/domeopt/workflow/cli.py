"""The `domeopt` command: its arguments and its errors. It imports nothing slow."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from domeopt.files.errors import InputError

BAD_INPUT, INTERRUPTED = 2, 130
_PROBLEM = "a problem file, or dome600, dome1180, dome1410, ten-bar or crowned-dome"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"{self.prog}: {message} (see {self.prog} --help)\n")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="domeopt", description="Minimum-weight trusses under frequency limits.")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str, *shared: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=purpose, description=purpose)
        add = sub.add_argument
        if "problem" in shared:
            add("problem", metavar="PROBLEM", help=_PROBLEM)
            add("--json", action="store_true", help="print JSON, for scripts")
        if "problem" in shared or "matrix" in shared:
            add("--mass-matrix", choices=["consistent", "lumped"], help="in place of the file's")
        if "out" in shared:
            add("--out", type=Path, metavar="DIR", help="the output folder (default: in results/)")
            add("--seed", type=int, default=0, help="the first seed (default: 0)")
        if "export" in shared:
            add("--opensees", action="store_true", help="also write an OpenSeesPy script")
        if "budget" in shared:
            add("--budget", type=int, default=20_000, help="evaluations in a run (default: 20000)")
        if "study" in shared:
            add("--runs", type=int, default=20, help="runs of each experiment (default: 20)")
            add("--workers", type=int, help="local processes (default: one per core)")
            add("--cluster", metavar="ADDRESS", help="a Dask scheduler to send the runs to")
        return sub

    sub = command("paper", "rebuild every table and figure of the paper", "out", "budget", "study")
    sub.add_argument("--stored", action="store_true", help="redraw from the stored runs")
    sub = command("optimize", "size a truss", "problem", "out", "export", "budget")
    sub.add_argument(
        "--method", choices=["shade", "gradient"], default="shade", help="default: shade"
    )
    command("certify", "find the optimum and prove a lower bound", "problem", "out", "export")
    sub = command("verify", "recheck a certificate", "matrix")
    sub.add_argument("certificate", type=Path, metavar="CERTIFICATE")
    sub.add_argument(
        "problem", nargs="?", metavar="PROBLEM", help="the problem that it must be for"
    )
    sub = command("check", "review a design from a manuscript", "problem")
    sub.add_argument("design", type=Path, metavar="DESIGN", help="a CSV, TSV or xlsx file of areas")
    sub.add_argument("--unit", choices=["cm2", "m2", "mm2"], default="cm2", help="default: cm2")
    sub.add_argument("--no-optimum", action="store_true", help="skip the distance from the optimum")
    purpose = "run your optimisers under the paper's protocol"
    sub = command("compare", purpose, "problem", "out", "budget", "study")
    sub.add_argument("optimisers", nargs="+", metavar="FILE.py:FUNCTION")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name must not trip a narrow terminal encoding
        sys.stdout.reconfigure(errors="backslashreplace")
    warnings.formatwarning = lambda message, *_, **__: f"domeopt: warning: {message}\n"
    try:
        from domeopt.workflow import commands

        return int(getattr(commands, arguments.command)(arguments))
    except InputError as error:
        complaint = str(error)
    except BrokenPipeError:  # as in `domeopt ... | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except OSError as error:
        complaint = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    except KeyboardInterrupt:
        print("domeopt: interrupted; stored runs are kept for the same command", file=sys.stderr)
        return INTERRUPTED
    print("domeopt:", " ".join(complaint.splitlines()), file=sys.stderr)
    return BAD_INPUT
