"""`domeopt suite` recomputes the work beyond the paper, and `domeopt league` adds yours to it."""

import sys
import tempfile
import textwrap
import warnings
from argparse import Namespace
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import nbformat

import domeopt
from domecore.errors import whole
from domeopt.commands.common import output_folder
from domeopt.commands.contests import load_optimisers, only_json
from domeopt.commands.execute import execute
from domeopt.contest import league_entrants
from domeopt.contest.league import TABLES, standings
from domeopt.contest.league_entrants import BestKnown
from domeopt.contest.league_tuning import TRIALS
from domeopt.drawing.exhibit import as_csv
from domeopt.paper import repetitions
from domeopt.proof import classics, shapes
from domeopt.proof.certificate import Proof
from domeopt.readers import disk
from domeopt.readers.results import write_result
from domeopt.runs.methods import MAX_BUDGET
from domeopt.runs.protocol import Protocol

NOTEBOOK = disk.NOTEBOOKS / "11_league.ipynb"
_OPTIONS = ("problems", "runs", "stored", "workers", "cluster", "clip", "rising_penalty")
_FILES = {table: f"league-{table}.csv" for table in TABLES} | {"runs": "league.csv"}
_COPY = "league.ipynb"
_PRINTED = ("league_ranks", "league_matches", "league_medians", "league_reliability")


def suite(args: Namespace) -> int:
    """The work of each part gathers in unfinished/, and replaces earlier results once whole."""
    out = output_folder(args, "suite")
    # Refuse what can be refused before the proofs have taken their minutes.
    protocol = Protocol(
        whole("runs", args.runs, 1),
        whole("budget", args.budget, 50, MAX_BUDGET),
        whole("seed", args.seed, 0, 2**31 - 1 - args.runs - TRIALS),  # minionpy takes a C int
    )
    if args.only != "repetitions":
        league_entrants.libraries()
    with disk.locked(out):
        if args.only != "benchmarks":
            _repetitions(args, protocol, out)
        if args.only != "repetitions":
            _benchmarks(args, protocol, out)
    print(f"Done. The results are in {out / 'data'}.")
    if args.only != "benchmarks":
        print(f"`domeopt paper --stored --out {out}` shows the repetitions.")
    if args.only != "repetitions":
        print(f"`domeopt league --stored {out}` shows the league.")
    return 0


def _repetitions(args: Namespace, protocol: Protocol, out: Path) -> None:
    work = out / "unfinished" / "repetitions"
    table = repetitions.compute(protocol, work / "runs", args.workers, args.cluster)
    repetitions.save(table, protocol, work / "data")
    disk.publish(work, out, "data")


def _benchmarks(args: Namespace, protocol: Protocol, out: Path) -> None:
    """The proofs, the best known shapes, and the league, which is measured against them."""
    work = out / "unfinished" / "suite"
    classics.prove_all(work)
    proofs = {name: classics.stored(domeopt.load(name), work) for name in classics.SEVEN}
    shapes.search_all(work)
    marks: dict[str, Proof | BestKnown] = dict(proofs)
    for name in shapes.SHAPED:
        best = shapes.best_known(domeopt.load(name), work)
        assert best
        marks[name] = BestKnown(best.weight)
    found = league_entrants.compute(marks, protocol, work / "runs", args.workers, args.cluster)
    found.save(work / "data")
    disk.publish(work, out, "data")


def league(args: Namespace) -> int:
    out = output_folder(args, "league")
    options = {name: getattr(args, name) for name in _OPTIONS}
    with only_json(args.json):
        found = standings(load_optimisers(args), out=out, tune=args.tune, **options)
    tables = {
        file: as_csv(found.tables[name].set_index("entrant")) for name, file in _FILES.items()
    }
    print("drawing the tables and figures", file=sys.stderr)
    try:
        executed, figures = _draw(tables)
    except ChildProcessError as error:
        _write_league(out, tables)
        if not args.json:
            raise
        warnings.warn(f"the figures could not be drawn: {error}", stacklevel=1)
    else:
        _write_league(out, {**tables, **figures, _COPY: nbformat.writes(executed) + "\n"})
    notes = [*found.cautions, *found.notes]
    if args.json:
        print(found.tables["runs"].to_json(orient="records", indent=1, double_precision=15))
        print(*notes, sep="\n", file=sys.stderr)
        return 0
    print(*_printed(executed), *(textwrap.fill(note, 100) for note in notes), sep="\n\n")
    every_run = out / _FILES["runs"]
    print(f"\nThe tables and figures are in {out / 'figures'}, and every run is in {every_run}")
    return 0


def _write_league(out: Path, files: Mapping[str, str | bytes]) -> None:
    """No table or figure of an earlier league may stay beside them unnoticed."""
    with disk.locked(out):
        earlier = [path.relative_to(out).as_posix() for path in out.glob("figures/**/league_*")]
        every = {**dict.fromkeys([*earlier, _COPY]), **files}
        write_result(out, "league", every, keep_earlier=_COPY not in files)


def _draw(tables: dict[str, str]) -> tuple[Any, dict[str, bytes]]:
    """Run the league's notebook on ``tables``, so that its tables and figures are the same.

    Its part on the paper is left out. Returns the executed notebook, and the files that it made.
    """
    source = nbformat.read(NOTEBOOK, as_version=4)
    end = next(i for i, cell in enumerate(source.cells) if "paper" in cell.metadata.get("tags", []))
    del source.cells[end:]
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        for name, content in tables.items():
            disk.write(Path(scratch, name), content)
        path = disk.write(Path(scratch, _COPY), nbformat.writes(source))
        executed = execute(path, {"runs_file": _FILES["runs"], "out": "."}, {})
        made = Path(scratch).glob("figures/**/[!.]*.*")
        return executed, {x.relative_to(scratch).as_posix(): x.read_bytes() for x in made}


def _printed(executed: Any) -> list[str]:
    """The notebook's conclusions, and then its main tables."""
    findings, tables = [], []
    for output in (output for cell in executed.cells for output in cell.get("outputs", [])):
        tags = output.get("metadata", {})
        if tags.get("finding") in ("league", "power"):
            findings.append(textwrap.fill(output["data"]["text/plain"], 100))
        if tags.get("exhibit") in _PRINTED:
            tables.append(output["data"]["text/plain"])
    return findings + tables
