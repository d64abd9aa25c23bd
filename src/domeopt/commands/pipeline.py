"""`domeopt paper`: every run, proof, notebook, table and figure, and the report.

Work gathers in ``unfinished/``, and replaces the earlier results only once all of it is there.
So an interrupted command carries on where it stopped, and the earlier results stay whole.
The work beyond the paper is that of `domeopt suite`, and is read here as it is stored.
"""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import islice
from multiprocessing.pool import ThreadPool
from pathlib import Path
from typing import Any

import filelock
import joblib
import nbformat
from joblib.externals.loky import get_reusable_executor
from tqdm import tqdm

from domeopt.commands import kernels
from domeopt.commands.examples import example_runs
from domeopt.commands.execute import execute
from domeopt.commands.report import report
from domeopt.commands.reproduction import Verdict, judge
from domeopt.drawing import scene
from domeopt.paper import folder, parameters
from domeopt.paper.experiments import Paper
from domeopt.readers import disk
from domeopt.runs.protocol import Protocol

REPORT = Path("figures", "report.html")
# Started first and in this order, so that the short ones fill the cores to the end.
_SLOWEST = ("optimum", "results", "benchmarks", "scratch", "shade", "league", "domes", "optimiser")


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
) -> Verdict:
    """Rebuild everything in ``out``, from scratch or from ``stored`` runs, and judge it."""
    out = out.resolve()
    sources = [out / "data", disk.DATA] if stored else []
    # Redrawing has a place of its own, so that it cannot end an interrupted computation.
    paper = Paper(
        out / "unfinished" / ("redraw" if stored else "fresh"), runs, budget, seed, sources
    )
    seconds: dict[str, float] = {}
    with _timed(seconds, "runs"):
        planned = paper.every_run() + example_runs(_given(paper))
    out.mkdir(parents=True, exist_ok=True)
    lock = filelock.FileLock(out / ".domeopt.lock")
    try:
        lock.acquire(blocking=False)
    except filelock.Timeout:
        print(f"waiting for another command that is writing to {out}", file=sys.stderr)
        lock.acquire()
    try:
        with _timed(seconds, "runs"):
            paper.results(planned, workers, cluster)
        workers = workers or joblib.cpu_count()
        environment = _environment(paper, sources, workers)
        with ExitStack() as stack:
            with _timed(seconds, "proofs"):
                problems = paper.every_problem()
                parallel = joblib.Parallel(workers, return_as="generator_unordered")
                proofs = parallel(map(joblib.delayed(paper.proof), problems))
                # The kernels warm up on the first core that the proofs leave idle.
                list(islice(proofs, max(0, len(problems) - workers + 1)))
                warm = stack.enter_context(kernels.warmed(environment))
                list(proofs)
                get_reusable_executor().shutdown()  # the notebooks need its memory
            with _timed(seconds, "notebooks"):
                executed = _notebooks(paper, environment, warm, workers, cluster or "")
        # In the draft, so that no earlier table can stand in for one that was not made.
        verdict = judge(paper.root / "figures" / "tables", paper.protocol, stored)
        disk.write(paper.root / REPORT, report(executed, verdict))
        disk.publish(paper.root, out)
    finally:
        lock.release()
    print("Time taken:", ", ".join(f"{phase} {x:.0f} s" for phase, x in seconds.items()))
    return verdict


@contextmanager
def _timed(seconds: dict[str, float], phase: str) -> Iterator[None]:
    start = time.perf_counter()
    yield
    seconds[phase] = seconds.get(phase, 0) + time.perf_counter() - start


def _given(paper: Paper) -> dict[str, int]:
    """Under the paper's protocol, a notebook beyond the paper keeps its own defaults."""
    usual = Protocol()._asdict()
    return {name: x for name, x in paper.protocol._asdict().items() if x != usual[name]}


def _environment(paper: Paper, sources: list[Path], workers: int) -> dict[str, str]:
    return {
        parameters.OUT: str(paper.root),
        folder.STORED: os.pathsep.join(map(str, sources)),
        "LOKY_MAX_CPU_COUNT": str(max(1, workers // 2)),
        "OPENBLAS_NUM_THREADS": "1",
        # Or glibc would give back the memory of each large image, only to ask for it again.
        "MALLOC_MMAP_THRESHOLD_": str(2**25),
        "MALLOC_TRIM_THRESHOLD_": str(2**28),
    }


def _turn(path: Path) -> int:
    subject = path.stem.rpartition("_")[2]
    return _SLOWEST.index(subject) if subject in _SLOWEST else len(_SLOWEST)


def _notebooks(
    paper: Paper, environment: dict[str, str], warm: kernels.Warm | None, workers: int, cluster: str
) -> dict[str, Any]:
    paths = sorted(disk.NOTEBOOKS.glob("*.ipynb"), key=_turn)

    def run(path: Path) -> tuple[str, Any]:
        executed = execute(path, _given(paper) | {"cluster": cluster}, environment, warm)
        disk.write(paper.root / "notebooks" / path.name, nbformat.writes(executed) + "\n")
        return path.stem, executed

    # Its threads only wait for kernels, and do not hold up an interrupted command.
    # One more than the workers takes the core of a kernel that is starting or ending.
    with ThreadPool(min(workers + (workers > 1), 4)) as pool:
        # Asked once, and here a warning is seen.
        environment[scene.OPENGL] = str(int(scene.has_opengl()))
        executed = dict(tqdm(pool.imap_unordered(run, paths), total=len(paths), unit="notebook"))
    for helper in disk.NOTEBOOKS.glob("*.py"):  # the copies import these
        disk.write(paper.root / "notebooks" / helper.name, helper.read_bytes())
    return executed
