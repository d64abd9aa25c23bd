"""What each command does. A function returns the exit status."""

import json
import warnings
from argparse import Namespace
from pathlib import Path

import numpy as np

import domeopt
from domecore.errors import InputError
from domeopt.commands import summaries
from domeopt.gradient.rounding import printable
from domeopt.proof.verdict import INFEASIBLE, ROUNDING
from domeopt.readers import disk


def paper(args: Namespace) -> int:
    from domeopt.commands import pipeline, reproduction
    from domeopt.runs.protocol import Protocol

    protocol = Protocol(args.runs, args.budget, args.seed)
    if args.strict and protocol != Protocol():
        raise InputError(f"--strict: {reproduction.nothing_to_compare(protocol)}")
    out = output_folder(args, "paper")
    verdict = pipeline.rebuild(out, *protocol, args.stored, args.workers, args.cluster)
    print(f"Done. Read {out.resolve() / pipeline.REPORT}\n{verdict}")
    return 4 if args.strict and verdict.differs else 0


def optimize(args: Namespace) -> int:
    problem = chosen_problem(args)
    out = output_folder(args, f"{disk.slug(problem.name)}-{args.method}")
    result = domeopt.optimize(problem, args.method, args.seed, args.budget)
    state = "feasible" if result.feasible else "NO FEASIBLE DESIGN FOUND; the nearest follows"
    headline = f"{args.method}, seed {args.seed}, {result.evaluations} evaluations: {state}"
    facts = {"method": args.method, "seed": args.seed, "evaluations": result.evaluations}
    facts["feasible"] = result.feasible
    design = printable(problem, result.design)
    facts |= _announce(args, problem, headline, design)
    files = domeopt.export(problem, design, out, args.opensees) if result.feasible else []
    _conclude(args, problem, facts, files)
    return 0 if result.feasible else 1


def certify(args: Namespace) -> int:
    whole = chosen_problem(args)
    problem = _at_shape(whole, args.shape)
    if args.write_sector:
        return _write_sector(args, problem)
    out = output_folder(args, f"{disk.slug(problem.name)}-certified")
    proof = domeopt.certify(problem, args.seed, gap=args.gap, max_cases=args.max_cases)
    facts = summaries.proof_facts(proof)
    headline = summaries.proof_line(proof, bool(proof.fixed_shape))
    if proof.status == "gap" and proof.gap > args.gap:
        headline += "; more cases (--max-cases) may narrow it"
    facts |= _announce(args, problem, headline, proof.areas)
    files = []
    if proof.areas is not None:  # with its shape, so that `check` reads it for the whole problem
        files = domeopt.export(whole, [*(args.shape or []), *proof.areas], out, args.opensees)
    proof.save(path := out / "certificate.json")
    domeopt.Proof.load(path, problem)
    _conclude(args, problem, facts, [*files, path])
    return 1 if proof.areas is None else 0


def verify(args: Namespace) -> int:
    if args.shape and not args.problem:
        raise InputError(
            "--shape needs the problem too: domeopt verify CERTIFICATE PROBLEM --shape"
        )
    problem = _at_shape(chosen_problem(args), args.shape) if args.problem else None
    proof = domeopt.Proof.load(args.certificate, problem)
    design = "" if proof.areas is None else f" a feasible design of {proof.weight:.3f} kg,"
    claim = summaries.proof_line(proof, bool(proof.fixed_shape or args.shape))
    print(f"verified:{design} {claim}")
    return 0


def check(args: Namespace) -> int:
    problem = chosen_problem(args)
    reviews = domeopt.check(problem, args.design, args.unit, not args.no_optimum, args.order)
    if args.json:
        facts = [summaries.review_facts(problem, review) for review in reviews]
        _print_json(problem, {"designs": facts})
    else:
        print(f"read {reviews[0].reading}\n")
        print("\n\n".join("\n".join(summaries.review_lines(problem, r)) for r in reviews))
    verdicts = {review.verdict for review in reviews}
    return 1 if INFEASIBLE in verdicts else 3 if ROUNDING in verdicts else 0


def chosen_problem(args: Namespace) -> domeopt.Problem:
    """Load the problem, and say how its tables were read."""
    problem = domeopt.load(args.problem)
    # The shipped tables need no second look, and --json must print nothing else.
    if not getattr(args, "json", False) and Path(args.problem).is_file():
        for reading in problem.definition.readings:
            print(f"read {reading}")
    return problem.replace(mass_matrix=args.mass_matrix) if args.mass_matrix else problem


def output_folder(args: Namespace, name: str) -> Path:
    """The output folder, refused before the work if it cannot be one."""
    out = args.out or Path("results", name)
    nearest = next(path for path in (out, *out.absolute().parents) if path.exists())
    if not nearest.is_dir():
        raise InputError(f"{nearest}: is a file, so it cannot hold the output")
    return out


def _at_shape(problem: domeopt.Problem, shape: list[float] | None) -> domeopt.Problem:
    if shape is None:
        return problem
    fixed = problem.at_shape(shape)
    for label, value, (low, high) in zip(problem.labels, shape, problem.box, strict=False):
        if not low <= value <= high:
            complaint = f"--shape: {label} is {value:g}, outside its bounds [{low:g}, {high:g}] m"
            warnings.warn(complaint, stacklevel=1)
    return fixed


def _write_sector(args: Namespace, problem: domeopt.Problem) -> int:
    if not problem.symmetries:
        raise InputError(f"{problem.definition.source}: no undeclared symmetry was found")
    if args.write_sector.exists():
        raise InputError(f"{args.write_sector}: exists already; name a new file")
    symmetry = problem.symmetries[0]
    disk.write(args.write_sector, symmetry.sector_file(problem.truss))
    if not args.json:
        print(f"{problem.name}: {symmetry}; no node moved more than {1000 * symmetry.moved:.2g} mm")
    facts = {"sectors": symmetry.order, "moved": symmetry.moved}
    _conclude(args, problem, facts, [args.write_sector])
    return 0


def _announce(
    args: Namespace, problem: domeopt.Problem, headline: str, design: np.ndarray | None
) -> summaries.Facts:
    """Print a result at once, as drawing it takes seconds. Returns the facts for --json."""
    lines, facts = [f"{problem.name}: {headline}"], {}
    if problem.symmetry:
        lines.append(f"symmetry     {problem.symmetry}")
    if fixed := problem.definition.fixed_shape:
        lines.append(f"fixed shape  {', '.join(f'{name} = {x} m' for name, x in fixed.items())}")
    if design is not None:
        frequencies = problem.frequencies(design, problem.shown_modes, "full")
        facts = summaries.design_facts(problem, design, frequencies)
        lines += summaries.design_lines(facts) + summaries.variable_lines(problem, design)
    if not args.json:
        print("\n".join(lines), flush=True)
    return facts


def _conclude(
    args: Namespace, problem: domeopt.Problem, facts: summaries.Facts, files: list[Path]
) -> None:
    if args.json:
        _print_json(problem, facts | {"files": list(map(str, files))})
    else:
        for path in files:
            print(f"wrote        {path}")


def _print_json(problem: domeopt.Problem, facts: summaries.Facts) -> None:
    about = {"problem": problem.name, "readings": problem.definition.readings}
    print(json.dumps(about | facts, indent=1))
