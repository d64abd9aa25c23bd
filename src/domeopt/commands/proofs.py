"""`domeopt certify` and `domeopt verify`. A function returns the exit status."""

import tempfile
import warnings
from argparse import Namespace
from pathlib import Path

import domeopt
from domecore.errors import InputError
from domeopt.commands import common, summaries
from domeopt.commands.common import announce, chosen_problem, conclude, output_folder
from domeopt.model.titles import title
from domeopt.proof import storage
from domeopt.proof.certificate import mass_matrix_of, spell_bound, title_of
from domeopt.proof.verify import ONLY_THE_BOUND, UNDECIDED, Verification
from domeopt.readers import disk
from domeopt.readers.problem_file import locate
from domeopt.readers.results import problem_stem, write_result


def certify(args: Namespace) -> int:
    whole = chosen_problem(args)
    problem = _at_shape(whole, args.shape)
    if args.write_sector:
        return _write_sector(args, problem)
    out = output_folder(args, f"{problem_stem(problem.definition)}-certified")
    proof = domeopt.certify(problem, args.seed, gap=args.gap, max_cases=args.max_cases)
    with disk.locked(out):  # so that the certificate and the design are of one command
        files, checked = _save_and_verify(proof, problem, out)
        facts = _announce(args, problem, proof, checked)
        if proof.areas is not None:  # with its shape, so that `check` reads it for the problem
            design = [*(args.shape or []), *proof.areas]
            files = [*domeopt.export(whole, design, out, args.opensees), *files]
    conclude(args, problem, facts, files)
    common.warn_of_earlier_files(out, files)
    return 1 if proof.areas is None or checked.doubts else 0


def _save_and_verify(
    proof: domeopt.Proof, problem: domeopt.Problem, out: Path
) -> tuple[list[Path], Verification]:
    """A certificate without a design does not destroy an earlier one."""
    with tempfile.TemporaryDirectory() as scratch:
        proof.save(path := Path(scratch, common.CERTIFICATE))
        contents = {path.name: path.read_bytes()}
        written = write_result(out, "certificate", contents, keep_earlier=proof.areas is None)
        return written, domeopt.Proof.load(path, problem).verify()


def _announce(
    args: Namespace, problem: domeopt.Problem, proof: domeopt.Proof, checked: Verification
) -> summaries.Facts:
    facts = summaries.proof_facts(proof) | {"rigorous": checked.rigorous}
    headline = _headline(proof, checked, bool(proof.fixed_shape))
    if not checked.doubts and proof.status == "gap" and proof.gap > args.gap:
        headline += "; a larger --max-cases may narrow the gap"
    facts |= announce(args, problem, headline, proof.areas)
    if not args.json:
        caution = [] if proof.areas is None else [summaries.NOT_TO_BUILD]
        print(*checked.details(), *caution, sep="\n", flush=True)
    return facts


def verify(args: Namespace) -> int:
    path = args.certificate
    # A bare name that is no file is that of a benchmark.
    if not path.is_file() and not path.suffix and len(path.parts) == 1:
        path = _shipped_certificate(path.name, args.mass_matrix)
    if args.shape and not args.problem:
        raise InputError(
            "--shape needs the problem too: domeopt verify CERTIFICATE PROBLEM --shape VALUES"
        )
    problem = _at_shape(chosen_problem(args), args.shape) if args.problem else None
    proof = domeopt.Proof.load(path, problem)
    if args.mass_matrix not in (None, its_own := mass_matrix_of(proof)):
        raise InputError(
            f"{path}: certificate rejected: it is for {its_own} mass, not {args.mass_matrix} mass"
        )
    checked = proof.verify()
    headline = _headline(proof, checked, bool(proof.fixed_shape or args.shape))
    if checked.rigorous:
        design = "" if proof.areas is None else f" a feasible design weighs {proof.weight:.3f} kg;"
        headline = f"verified:{design} {headline}"
    about = [
        f"problem      {title(problem) if problem else title_of(proof)}",
        f"certificate  {path}",
    ]
    print(headline, *about, *checked.truss, *checked.details(), sep="\n")
    return 1 if checked.doubts else 0


def _headline(proof: domeopt.Proof, checked: Verification, is_at_shape: bool) -> str:
    """A design is called optimal only if it is proved to be feasible."""
    if checked.doubts:
        return UNDECIDED
    if checked.rigorous:
        return summaries.proof_line(proof, is_at_shape)
    scope = "for the areas at one fixed shape only, " if is_at_shape else ""
    return (
        f"{ONLY_THE_BOUND}: {scope}no feasible design weighs less than "
        f"{spell_bound(proof.lower_bound, 3)} kg; the design of {proof.weight:.3f} kg "
        f"(relative gap {proof.gap:.1e}) is not proved to be feasible"
    )


def _shipped_certificate(name: str, mass_matrix: str | None) -> Path:
    if locate(name) == Path(name):
        raise InputError(f"{name}: is a folder; name the certificate in it")
    problem = domeopt.load(name)
    if problem.shape_dimension:
        raise InputError(f"{name}: has shape variables, which no certificate covers")
    problem = problem.replace(mass_matrix=mass_matrix) if mass_matrix else problem
    if path := storage.find(problem.definition.digest, storage.SHIPPED):
        return path
    raise InputError(f"{title(problem)}: no certificate is shipped; `domeopt certify` makes one")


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
        raise InputError(f"{args.write_sector}: this file exists already; name a new file")
    symmetry = problem.symmetries[0]
    disk.write(args.write_sector, symmetry.sector_file(problem.truss))
    if not args.json:
        moved = f"no node moved more than {1000 * symmetry.moved:.2g} mm"
        print(f"{title(problem)}: {symmetry}; {moved}")
    facts = {"sectors": symmetry.order, "moved": symmetry.moved}
    conclude(args, problem, facts, [args.write_sector])
    return 0
