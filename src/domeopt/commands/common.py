"""What the commands share: their problem, their output folder, and how they print a result."""

import json
import warnings
from argparse import Namespace
from pathlib import Path

import numpy as np

import domeopt
from domecore.errors import InputError
from domeopt.commands import summaries
from domeopt.model.titles import title

CERTIFICATE = "certificate.json"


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


def announce(
    args: Namespace, problem: domeopt.Problem, headline: str, design: np.ndarray | None
) -> summaries.Facts:
    """Print a result at once, as drawing it takes seconds. Returns the facts for --json."""
    lines, facts = [f"{title(problem)}: {headline}"], {}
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


def conclude(
    args: Namespace, problem: domeopt.Problem, facts: summaries.Facts, files: list[Path]
) -> None:
    if args.json:
        print_json(problem, facts | {"files": list(map(str, files))})
    else:
        for path in files:
            print(f"wrote        {path}")


def warn_of_earlier_files(out: Path, written: list[Path]) -> None:
    """A failed run replaces no design, and no run replaces a certificate, which may take hours."""
    from domeopt.drawing.exports import FILES  # slow to import, and `check` does not need it

    names = [CERTIFICATE, *([] if out / FILES[0] in written else FILES)]
    if earlier := [name for name in names if (out / name).exists() and out / name not in written]:
        complaint = f"{out} still holds an earlier result, not of this run: {', '.join(earlier)}"
        warnings.warn(complaint, stacklevel=1)


def print_json(problem: domeopt.Problem, facts: summaries.Facts) -> None:
    about = {
        "problem": problem.name,
        "title": title(problem),
        "readings": problem.definition.readings,
    }
    print(json.dumps(about | facts, indent=1))
