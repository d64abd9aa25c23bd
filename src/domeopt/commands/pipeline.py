"""`domeopt paper`: the paper's runs and proofs, every notebook, and the report.

Work gathers in ``unfinished/``, and replaces the earlier results only once all of it is there.
So an interrupted command carries on where it stopped, and the earlier results stay whole.
The repetitions and the work beyond the paper are those of `domeopt suite`, and are only read.
"""

import os
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from multiprocessing.pool import ThreadPool
from pathlib import Path
from typing import Any

import joblib
import nbformat
from joblib.externals.loky import get_reusable_executor
from tqdm import tqdm

from domecore.errors import InputError, whole
from domeopt.commands.execute import execute
from domeopt.commands.report import index, report
from domeopt.commands.reproduction import ReproductionCheck, check_tables
from domeopt.drawing import scene
from domeopt.paper import folder, parameters
from domeopt.paper.experiments import Paper
from domeopt.readers import disk
from domeopt.runs.protocol import Protocol

REPORT, INDEX = Path("figures", "report.html"), Path("figures", "README.md")
# These start first and in this order, so that the short notebooks fill the cores to the end.
_SLOWEST = ("paper", "shade", "optimum", "results", "optimiser", "scratch", "repetitions")
_MOST_KERNELS = 4  # each needs several hundred MB


def build(out: Path, *arguments: Any, **options: Any) -> Path:
    """As `rebuild`, but it returns the report."""
    rebuild(out, *arguments, **options)
    return out.resolve() / REPORT


def rebuild(
    out: Path,
    runs: int,
    budget: int,
    seed: int,
    stored: bool = False,
    workers: int | None = None,
    cluster: str | None = None,
) -> ReproductionCheck:
    """Rebuild everything in ``out``, from scratch or from ``stored`` runs, and check its tables."""
    out = out.resolve()
    sources = [out / "data", disk.DATA] if stored else []
    # Redrawing has a place of its own, so that it cannot end an interrupted computation.
    paper = Paper(
        out / "unfinished" / ("redraw" if stored else "fresh"), runs, budget, seed, sources
    )
    workers = joblib.cpu_count() if workers is None else whole("workers", workers, 1, 4096)
    notebooks = _notebooks_to_run()
    seconds: dict[str, float] = {}
    with disk.locked(out):
        with _timed(seconds, "runs"):
            paper.results(paper.every_run(), workers, cluster)
        with _timed(seconds, "proofs"):
            _proofs(paper, workers)
        with _timed(seconds, "notebooks"):
            executed = _notebooks(notebooks, paper, sources, workers, cluster)
        # In the draft, so that no earlier table can stand in for one that was not made.
        check = check_tables(paper.root / "figures" / "tables", paper.protocol, stored)
        disk.write(paper.root / REPORT, report(executed, check))
        disk.write(paper.root / INDEX, index(executed, paper.root / "figures"))
        disk.publish(paper.root, out)
    print("Time taken:", ", ".join(f"{phase} {x:.0f} s" for phase, x in seconds.items()))
    return check


@contextmanager
def _timed(seconds: dict[str, float], phase: str) -> Iterator[None]:
    start = time.perf_counter()
    yield
    seconds[phase] = time.perf_counter() - start


def _proofs(paper: Paper, workers: int) -> None:
    largest_first = sorted(paper.every_problem(), key=lambda problem: -problem.dimension)
    joblib.Parallel(workers)(map(joblib.delayed(paper.proof), largest_first))
    get_reusable_executor().shutdown()  # the notebooks need the workers' memory


def listed_notebooks() -> list[Path]:
    """Those to which notebooks/README.md links. JupyterLab and its users leave others there."""
    listing = (disk.NOTEBOOKS / "README.md").read_text("utf-8")
    names = re.findall(r"\]\(([^/)]+\.ipynb)\)", listing)
    return sorted({disk.NOTEBOOKS / name for name in names})


def _notebooks_to_run() -> list[Path]:
    listed, present = set(listed_notebooks()), set(disk.NOTEBOOKS.glob("*.ipynb"))
    if missing := sorted(path.name for path in listed - present):
        raise InputError(f"{disk.NOTEBOOKS}: README.md lists a missing {', '.join(missing)}")
    if strays := sorted(path.name for path in present - listed):
        print(f"Left out, because notebooks/README.md does not list them: {', '.join(strays)}")
    return sorted(listed, key=_turn)


def _notebooks(
    paths: list[Path], paper: Paper, sources: list[Path], workers: int, cluster: str | None
) -> dict[str, Any]:
    """Execute every notebook, and put a copy with its outputs in the draft."""
    given = _changed_protocol(paper) | {"cluster": cluster or ""}
    environment = {
        parameters.OUT: str(paper.root),
        folder.STORED: os.pathsep.join(map(str, sources)),
        scene.OPENGL: str(int(scene.has_opengl())),  # asked here, where its warning is seen
        # Some notebooks compute runs of their own, and each of them gets half of the workers.
        "LOKY_MAX_CPU_COUNT": str(max(1, workers // 2)),
        "OPENBLAS_NUM_THREADS": "1",
    }

    def run(path: Path) -> tuple[str, Any]:
        executed = execute(path, given, environment)
        disk.write(paper.root / "notebooks" / path.name, nbformat.writes(executed) + "\n")
        return path.stem, executed

    # One kernel more than the workers uses the core of a kernel that is starting or ending.
    kernels = 1 if workers == 1 else min(workers + 1, _MOST_KERNELS)
    # These threads only wait for kernels, and do not hold up an interrupted command.
    with ThreadPool(kernels) as pool:
        executed = dict(tqdm(pool.imap_unordered(run, paths), total=len(paths), unit="notebook"))
    # The copies import the modules, and the index of the figures links to the list.
    for helper in [*disk.NOTEBOOKS.glob("[!.]*.py"), *disk.NOTEBOOKS.glob("[!.]*.md")]:
        disk.write(paper.root / "notebooks" / helper.name, helper.read_bytes())
    return executed


def _changed_protocol(paper: Paper) -> dict[str, int]:
    """Under the paper's protocol, a notebook beyond the paper keeps its own defaults."""
    usual = Protocol()._asdict()
    return {name: x for name, x in paper.protocol._asdict().items() if x != usual[name]}


def _turn(path: Path) -> int:
    subject = path.stem.rpartition("_")[2]
    return _SLOWEST.index(subject) if subject in _SLOWEST else len(_SLOWEST)
