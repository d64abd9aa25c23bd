"""Print the digests of short runs on every benchmark. It needs nothing but domeopt.

With --stored, repeat one whole run on each of the paper's domes, and fail unless it is as stored.
"""

import hashlib
import json
import sys

import numpy as np

import domeopt

DOMES = ("dome600", "dome1180", "dome1410")
BENCHMARKS = ("ten-bar", "tower72", "dome120", "truss200", *DOMES, "bridge37", "dome52")


def digest(result):
    bits = np.concatenate([result.design, result.history]).astype("<f8").tobytes()
    return hashlib.sha256(bits).hexdigest()[:16]


def of(name):
    problem, methods = domeopt.load(name), ("shade", "matched-shade")
    return {x: digest(domeopt.optimize(problem, x, seed=1, budget=4000)) for x in methods}


def is_as_stored(name):
    problem = domeopt.load(name)
    [stored] = domeopt.study(problem, runs=1, folder=domeopt.Notebook.data / "runs")
    return digest(domeopt.optimize(problem)) == digest(stored)


if __name__ == "__main__":
    if sys.argv[1:] == ["--stored"]:
        sys.exit(", ".join(name for name in DOMES if not is_as_stored(name)) or None)
    print(json.dumps({name: of(name) for name in BENCHMARKS}, indent=1))
