"""What each command does. A function returns the exit status."""

import json
import runpy
import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np

import domeopt
from domeopt.files import disk
from domeopt.files.errors import InputError, unknown
from domeopt.optimisers.rounding import printable
from domeopt.proof.review import INFEASIBLE, ROUNDING
from domeopt.views import summaries


def paper(args: Namespace) -> int:
    from domeopt.workflow.pipeline import build

    protocol = args.runs, args.budget, args.seed
    out = _folder(args, "paper")
    print(f"Done. Read {build(out, *protocol, args.stored, args.workers, args.cluster)}")
    return 0


def optimize(args: Namespace) -> int:
    problem = _problem(args)
    out = _folder(args, f"{disk.slug(problem.name)}-{args.method}")
    result = domeopt.optimize(problem, args.method, args.seed, args.budget)
    facts = {"method": args.method, "seed": args.seed, "evaluations": result.evaluations}
    state = "feasible" if result.feasible else "NO FEASIBLE DESIGN FOUND; the nearest follows"
    headline = f"{args.method}, seed {args.seed}, {result.evaluations} evaluations: {state}"
    areas = printable(problem, result.areas)
    files = _export(args, problem, areas, out) if result.feasible else []
    _report(args, problem, facts | {"feasible": result.feasible}, headline, areas, files)
    return 0 if result.feasible else 1


def certify(args: Namespace) -> int:
    problem = _problem(args)
    out = _folder(args, f"{disk.slug(problem.name)}-certified")
    proof = domeopt.certify(problem, args.seed)
    files = [] if proof.areas is None else _export(args, problem, proof.areas, out)
    proof.save(path := out / "certificate.json")
    domeopt.Proof.load(path, problem)
    facts, headline = summaries.proof_facts(proof), summaries.proof_line(proof)
    _report(args, problem, facts, headline, proof.areas, [*files, path])
    return 1 if proof.areas is None else 0


def verify(args: Namespace) -> int:
    proof = domeopt.Proof.load(args.certificate, args.problem and _problem(args))
    design = "" if proof.areas is None else f" a feasible design of {proof.weight:.3f} kg,"
    print(f"verified:{design} {summaries.proof_line(proof)}")
    return 0


def check(args: Namespace) -> int:
    problem = _problem(args)
    reviews = domeopt.check(problem, args.design, args.unit, not args.no_optimum)
    if args.json:
        facts = [summaries.review_facts(problem, review) for review in reviews]
        print(json.dumps({"problem": problem.name, "designs": facts}, indent=1))
    else:
        print("\n\n".join("\n".join(summaries.review_lines(problem, r)) for r in reviews))
    verdicts = {review.verdict for review in reviews}
    return 1 if INFEASIBLE in verdicts else 3 if ROUNDING in verdicts else 0


def compare(args: Namespace) -> int:
    problem = _problem(args)
    out = _folder(args, f"{disk.slug(problem.name)}-compared")
    names = [text.rpartition(":")[2] for text in args.optimisers]
    names = names if len(set(names)) == len(names) else args.optimisers
    options = {k: getattr(args, k) for k in ("runs", "budget", "seed", "workers", "cluster")}
    optimisers = dict(zip(names, map(_function, args.optimisers), strict=True))
    comparison = domeopt.compare(problem, optimisers, out=out, **options)
    text = f"{comparison}\n\nTables and plots are in {out / 'figures'}"
    print(comparison.summary.to_json(indent=1) if args.json else text)
    return 0


def _problem(args: Namespace) -> domeopt.Problem:
    problem = domeopt.load(args.problem)
    return problem.replace(mass_matrix=args.mass_matrix) if args.mass_matrix else problem


def _folder(args: Namespace, name: str) -> Path:
    """The output folder, refused before the work if it cannot be one."""
    out = args.out or Path("results", name)
    nearest = next(path for path in (out, *out.absolute().parents) if path.exists())
    if not nearest.is_dir():
        raise InputError(f"{nearest}: is a file, so it cannot hold the output")
    return out


def _function(text: str) -> Any:
    file, _, name = text.rpartition(":")
    if not file or not Path(file).is_file():
        raise InputError(f"{text}: expected FILE.py:FUNCTION, with a file that exists")
    sys.path.insert(0, str(Path(file).resolve().parent))  # as for a script
    found = {k: x for k, x in runpy.run_path(file).items() if callable(x)}
    if name not in found:
        raise InputError(f"{file}: {unknown('function', name, found)}")
    return found[name]


def _export(args: Namespace, problem: domeopt.Problem, areas: np.ndarray, out: Path) -> list[Path]:
    from domeopt.views.exports import export

    return export(problem, areas, out, args.opensees)


def _report(
    args: Namespace,
    problem: domeopt.Problem,
    facts: dict[str, Any],
    headline: str,
    areas: np.ndarray | None,
    files: list[Path],
) -> None:
    lines = [f"{problem.name}: {headline}"]
    if areas is not None:
        frequencies = problem.frequencies(areas, problem.shown_modes, "full")
        facts |= summaries.design_facts(problem, areas, frequencies)
        lines += summaries.design_lines(facts) + summaries.area_lines(problem, areas)
    lines += [f"wrote        {path}" for path in files]
    facts = {"problem": problem.name, **facts, "files": list(map(str, files))}
    print(json.dumps(facts, indent=1) if args.json else "\n".join(lines))
