"""`domeopt optimize`. The function returns the exit status."""

from argparse import Namespace
from typing import Any

import domeopt
from domecore.errors import InputError
from domeopt.commands import common, summaries
from domeopt.commands.common import announce, chosen_problem, conclude, output_folder
from domeopt.gradient.rounding import printable
from domeopt.readers.results import problem_stem
from domeopt.runs.initial import initial_design


def optimize(args: Namespace) -> int:
    problem = chosen_problem(args)
    out = output_folder(args, f"{problem_stem(problem.definition)}-{args.method}")
    settings: dict[str, Any] = {"penalty": args.penalty} if args.penalty else {}
    if args.initial:
        settings["initial"], reading = initial_design(problem, args.initial, args.unit, args.order)
        if not args.json:
            print(f"read {reading}")
    elif args.unit or args.order:
        raise InputError("--unit and --order describe the file of --initial, which is not given")
    result = domeopt.optimize(problem, args.method, args.seed, args.budget, **settings)
    state = "feasible" if result.feasible else "NO FEASIBLE DESIGN FOUND; this is the nearest"
    headline = f"{args.method}, seed {args.seed}, {result.evaluations} evaluations: {state}"
    facts = {"method": args.method, "seed": args.seed, "evaluations": result.evaluations}
    facts["feasible"] = result.feasible
    design = printable(problem, result.design)
    facts |= announce(args, problem, headline, design)
    if result.feasible and not args.json:
        print(summaries.NOT_TO_BUILD, flush=True)
    files = domeopt.export(problem, design, out, args.opensees) if result.feasible else []
    conclude(args, problem, facts, files)
    common.warn_of_earlier_files(out, files)
    return 0 if result.feasible else 1
