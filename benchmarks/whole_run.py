"""One whole run on our evaluator: our SHADE beside two peers; and the time to a proof."""

import numpy as np
from mealpy import FloatVar
from mealpy.evolutionary_based.SHADE import OriginalSHADE
from scipy.optimize import differential_evolution
from timing import cpu_time, show

import domeopt
from domeopt.proof.verify import verify
from domeopt.readers.published import DOMES

SEEDS = range(3)


def mealpy_shade(task, seed):
    problem = {
        "obj_func": task,
        "bounds": FloatVar(*task.bounds.T),
        "minmax": "min",
        "log_to": None,
    }
    OriginalSHADE(epoch=task.budget // 50, pop_size=50).solve(problem, seed=seed)


def scipy_de(task, seed):
    start = np.random.default_rng(seed).uniform(*task.bounds.T, (50, task.dimension))
    options = {"vectorized": True, "updating": "deferred", "polish": False, "tol": 0}
    differential_evolution(lambda x: task(x.T), task.bounds, init=start, rng=seed, **options)


def timed(function, *arguments):
    start = cpu_time()
    return function(*arguments), cpu_time() - start


def main():
    methods = {"our SHADE": "shade", "mealpy SHADE": mealpy_shade, "SciPy DE": scipy_de}
    runs, proofs = [], []
    for dome in DOMES:
        problem = domeopt.load(dome)
        domeopt.optimize(problem, budget=100)  # loads the kernel
        turns = [[timed(domeopt.optimize, problem, m, s) for m in methods.values()] for s in SEEDS]
        ours = np.median([turn[0][1] for turn in turns])
        for name, outcomes in zip(methods, zip(*turns, strict=True), strict=True):
            seconds = np.median([t for _, t in outcomes])
            weights = ", ".join(f"{result.history[-1]:.1f}" for result, _ in outcomes)
            runs.append(
                {"dome": dome, "optimiser": name, "time (s)": f"{seconds:.2f}"}
                | {"times ours": f"{seconds / ours:.1f}×", "weights (kg)": weights}
            )
        proof, proving = timed(domeopt.certify, problem)
        analyses = [domeopt.optimize(problem, "gradient", seed).evaluations for seed in range(10)]
        proofs.append(
            {"dome": dome, "status": proof.status, "optimum and proof (s)": f"{proving:.1f}"}
            | {"in SHADE runs": f"{proving / ours:.0f}×"}
            | {"verifier (s)": f"{timed(verify, proof._document)[1]:.1f}"}
            | {"gradient analyses, seeds 0-9": f"{min(analyses)} to {max(analyses)}"}
        )
    show("One run of 20,000 evaluations: seeds 0-2, median time", runs)
    show("Optimum and proof", proofs)
