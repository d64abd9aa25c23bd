"""Whole processes: start-up, and a large truss without symmetry."""

import subprocess
import sys
from functools import partial
from pathlib import Path

from timing import show, side_by_side

_LARGE = "from trusses import *; build(space_grid(36)).frequencies([10] * 5)"
COMMANDS = {
    "bare Python": "pass",
    "import domeopt": "import domeopt",
    "domeopt --help": "from domeopt.commands.cli import _parser; _parser().format_help()",
    "load and analyse 10,368 bars without symmetry": _LARGE,
}
_PEAK = "; print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"


def run(code):
    tests = Path(__file__).parents[1] / "tests"
    return subprocess.check_output([sys.executable, "-c", code], cwd=tests)


def main():
    seconds = side_by_side({name: partial(run, code) for name, code in COMMANDS.items()}, 3)
    rows = [
        {
            "process": name,
            "time (s)": f"{t:.2f}",
            "times bare": f"{t / seconds['bare Python']:.0f}×",
        }
        | (
            {"peak (MB)": f"{int(run(COMMANDS[name] + _PEAK)) / 1024:.0f}"}
            if sys.platform == "linux"
            else {}
        )
        for name, t in seconds.items()
    ]
    show("Whole processes", rows)
