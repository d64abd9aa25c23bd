"""One evaluation: our kernel beside three peers, on the trials of a real SHADE run."""

from functools import partial

import numpy as np
from scipy.linalg import eigh
from scipy.sparse.linalg import eigsh
from timing import show, side_by_side

import domeopt
from domeopt.files.published import DOMES
from domeopt.mechanics.fem import hertz
from domeopt.optimisers.penalty import default_penalty
from domeopt.views.exports import opensees_script

STAGES = {"early": 20, "middle": 200, "late": 390}  # generations of 400
SAMPLE = 5  # designs given to the two peers that solve the full model


def populations(problem):
    """All 50 trials of three generations, those that SHADE would not analyse included."""
    seen, weight = [], problem.weight
    default_penalty(problem)
    problem.weight = lambda areas: seen.append(areas) or weight(areas)
    domeopt.optimize(problem)
    del problem.weight
    return {stage: seen[generation] for stage, generation in STAGES.items()}


def contenders(problem, designs):
    """Each returns violations. The peers' matrices and scripts are made outside the timing."""
    harmonics = problem.harmonics
    blocks = [[harmonics.block(h, x) for h in range(len(harmonics.multiplicity))] for x in designs]
    matrices = [[A.tocsc() for A in problem.matrices(x)] for x in designs[:SAMPLE]]
    scripts = [{} for _ in range(SAMPLE)]
    for script, x in zip(scripts, designs, strict=False):
        exec(opensees_script(problem, x), script)

    def lapack(pencils):
        lowest = [
            eigh(K, M, eigvals_only=True, subset_by_index=(0, 2), check_finite=False)
            for K, M in pencils
        ]
        return np.sort(np.repeat(lowest, harmonics.multiplicity, axis=0), axis=None)[:3]

    def arpack(K, M):
        return np.sort(eigsh(K, 5, M, sigma=0, return_eigenvectors=False))

    def opensees(script):
        script["build"]()
        return script["ops"].eigen(5)

    def violations(solve, inputs):
        frequencies = hertz(np.array([solve(each) for each in inputs]))
        return np.maximum(-problem.margins_of(frequencies), 0).sum(axis=1)

    return {
        "ours": partial(problem.violation, designs),
        "ours, one by one": lambda: np.array([problem.violation(x) for x in designs]),
        "LAPACK on blocks": partial(violations, lapack, blocks),
        "eigsh": partial(violations, lambda pencil: arpack(*pencil), matrices),
        "OpenSeesPy": partial(violations, opensees, scripts),
    }


def main():
    rows = []
    for dome in DOMES:
        problem = domeopt.load(dome)
        for stage, designs in populations(problem).items():
            work = contenders(problem, designs)
            answers = {name: run() for name, run in work.items()}
            each = {name: t / len(answers[name]) for name, t in side_by_side(work, 7).items()}
            ours = each.pop("ours")
            error = max(np.abs(v - answers["ours"][: len(v)]).max() for v in answers.values())
            rows.append(
                {"dome": dome, "stage": stage, "ours (µs)": f"{1e6 * ours:.1f}"}
                | {name: f"{t / ours:.0f}×" for name, t in each.items()}
                | {"largest difference in v": f"{error:.0e}"}
            )
    show("One evaluation: time as a multiple of ours", rows)
