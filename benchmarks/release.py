"""A whole run beside the same run of an earlier release. It needs git, and that commit."""

import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np
from timing import show

ROOT = Path(__file__).resolve().parents[1]
RELEASE = os.environ.get("DOMEOPT_BESIDE", "be24bc9")
PROBLEMS = ("ten-bar", "tower72", "dome120", "truss200", "dome600", "dome1180", "dome1410")
PAIRS = 15
# Each side has a process of its own, which answers a request with the seconds that it took.
SERVER = """
import sys, domeopt
from functools import cache
from timing import cpu_time
load = cache(domeopt.load)
for name, method, seed in map(str.split, sys.stdin):
    problem, start = load(name), cpu_time()
    domeopt.optimize(problem, method, int(seed), penalty=(1, 2, 4))
    print(cpu_time() - start, flush=True)
"""


def serve(root):
    path = os.pathsep.join(map(str, [Path(root, "src"), ROOT / "benchmarks"]))
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    return subprocess.Popen(
        [sys.executable, "-c", SERVER], env=os.environ | {"PYTHONPATH": path}, **pipes
    )


def ask(server, *request):
    print(*request, file=server.stdin, flush=True)
    return float(server.stdout.readline())


def compared(earlier, ours, name, method):
    """Our median seconds, and the median ratio of runs that were made one after the other."""
    then, now = np.transpose(
        [[ask(side, name, method, seed) for side in (earlier, ours)] for seed in range(PAIRS)]
    )
    return {f"{method} (s)": f"{np.median(now):.3f}", method: f"{np.median(now / then):.2f}×"}


def main():
    with tempfile.TemporaryDirectory() as folder:
        archive = Path(folder, "release.tar")
        command = ["git", "archive", "--output", archive, RELEASE, "src", "data/problems"]
        if subprocess.run(command, cwd=ROOT).returncode:
            print(f"\nrelease is skipped: this copy has no commit {RELEASE}")
            return
        with tarfile.open(archive) as tar:
            tar.extractall(folder, filter="data")
        rows = []
        with serve(folder) as earlier, serve(ROOT) as ours:
            for name in PROBLEMS:
                rows.append({"truss": name})
                for method in ("shade", "matched-shade"):
                    rows[-1] |= compared(earlier, ours, name, method)
    show(f"One run of 20,000 evaluations, as a multiple of its time at {RELEASE}", rows)
