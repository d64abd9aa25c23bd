"""Carry out runs here or on a Dask cluster. Workers only compute; they touch no files."""

import io
import marshal
import os
import sys
import threading
import time
import warnings
from collections import defaultdict
from collections.abc import Collection, Generator, Iterator
from contextlib import contextmanager, nullcontext
from functools import cache, cached_property, lru_cache
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import cloudpickle
import joblib
from joblib.externals.loky.process_executor import TerminatedWorkerError

from domecore.errors import InputError, whole
from domecore.record import Result
from domecore.run import one_thread
from domeopt.model.problem import Problem
from domeopt.referee.blame import blame_of, blaming
from domeopt.referee.task import Task
from domeopt.runs import methods
from domeopt.runs.fingerprint import is_own_home
from domeopt.runs.helpers import SCOPE, importable
from domeopt.runs.store import Run, versions

Outcome = tuple[int, Result, dict[str, str], list[str]]
_OF_A_MODULE = ("__name__", "__package__", "__path__", "__file__")
_NOT_COPIED = ("__builtins__", SCOPE)
_CACHED = type(cache(len))
# Users' optimisers share the modules and the global random generators of their process.
_ONE_AT_A_TIME = threading.RLock()
# After a failed write, joblib would add advice on the runs that it then cancels.
warnings.filterwarnings("ignore", r"\d+ tasks (which|have)", module="joblib")


class _Job(NamedTuple):
    number: int
    problem: bytes
    method: bytes
    is_own: bool
    name: str
    seed: int
    budget: int
    settings: dict[str, Any]


def carry_out(runs: list[Run], workers: int | None, cluster: Any) -> Generator[Outcome, None, None]:
    """Yield (index, result, library versions, unforeseen imports) as the runs finish."""
    with _kept({cls for run in runs if run.code for cls in run.code.classes}):
        yield from _carry_out(runs, workers, cluster)


@contextmanager
def _kept(classes: Collection[type]) -> Iterator[None]:
    """Unpickled in its own process, a class gets copies of its methods and of what they refer to.

    It would no longer follow the user's variables, so its own methods are put back. And a run
    leaves no attribute in it for the next.
    """
    saved = [(cls, dict(vars(cls))) for cls in classes]
    try:
        yield
    finally:
        for cls, members in saved:
            for name in vars(cls).keys() - members.keys():
                delattr(cls, name)
            for name, member in members.items():
                if vars(cls).get(name) is not member:
                    setattr(cls, name, member)


def _carry_out(runs: list[Run], workers: int | None, cluster: Any) -> Iterator[Outcome]:
    workers = joblib.cpu_count() if workers is None else whole("workers", workers, 1, 4096)
    # Runs share their problem and method, so each is pickled once.
    problems = {id(run.problem): run.problem for run in runs}
    optimisers = {id(run.method): run for run in runs}
    packed = {key: cloudpickle.dumps(problem) for key, problem in problems.items()}
    packed |= {key: _pack(run) for key, run in optimisers.items()}
    jobs = [
        _Job(
            i,
            packed[id(run.problem)],
            packed[id(run.method)],
            run.code is not None,
            _name(run),
            run.seed,
            run.budget,
            run.settings,
        )
        for i, run in enumerate(runs)
    ]
    if cluster is not None and jobs:
        yield from _on_cluster(jobs, cluster)
    elif jobs:
        if workers > 1 and any(run.method != "gradient" for run in runs):
            # Compile the kernel once, here, and not in every worker.
            runs[0].problem.violation(runs[0].problem.box[:, 1])
        pool = joblib.Parallel(
            min(workers, len(jobs)), return_as="generator_unordered", batch_size=1
        )
        try:
            yield from pool(joblib.delayed(_work_for)(os.getpid(), job) for job in jobs)
        except TerminatedWorkerError:
            own = sorted({repr(_name(run)) for run in runs if run.code})
            among = f" in a study of {', '.join(own)}" if own else ""
            raise InputError(
                f"a worker process died{among}: it crashed, called os._exit or ran out of "
                "memory. Stored runs are kept"
            ) from None


def _name(run: Run) -> str:
    return run.name or methods.name_of(run.method)


class _Pickler(cloudpickle.Pickler):
    """Copies the parts of a user's code that cloudpickle refuses or spoils."""

    def __init__(self, buffer: io.BytesIO, own: list[ModuleType]) -> None:
        super().__init__(buffer)
        self.own = own
        # By the ids of the originals. What functions share here, their copies must share too.
        self.homes = defaultdict[int, _Home](_Home)
        self.cells = defaultdict[int, CellType](CellType)

    def reducer_override(self, item: Any) -> Any:
        if isinstance(item, CodeType):  # with the name of its file, for errors
            return marshal.loads, (marshal.dumps(item),)
        if isinstance(item, ModuleType) and item in self.own:
            # Made empty and then filled, because the modules of a package may refer to each other.
            contents = {name: x for name, x in vars(item).items() if name not in _NOT_COPIED}
            return _module, (self.homes[id(vars(item))],), contents
        if isinstance(item, Task):
            return _EarlierTask, ()
        # A cache travels empty, so that no run depends on what was called before it.
        if isinstance(item, _CACHED) and is_own_home(item.__module__):
            return _cached, (item.__wrapped__, item.cache_parameters())
        if type(item) is cached_property:  # in Python 3.11 it holds a lock
            return cached_property, (item.func,), {"attrname": item.attrname}
        reduced = super().reducer_override(item)
        if not isinstance(item, FunctionType) or reduced is NotImplemented:
            return reduced
        # cloudpickle fills in the values, but it would put them in places of the function's own.
        names = {name: x for name, x in item.__globals__.items() if name in _OF_A_MODULE}
        cells = tuple(self.cells[id(cell)] for cell in item.__closure__ or ())
        home = self.homes[id(item.__globals__)]
        return _function, (item.__code__, home, names, cells), *reduced[2:]


class _Home:
    """Arrives as an empty module, for the variables of one module or script."""

    def __reduce__(self) -> Any:
        return ModuleType, ("",)


class _EarlierTask:
    """Arrives in place of a task that `optimize` has left in a variable of the user's."""

    def __call__(self, *_: Any) -> None:
        raise InputError("this task was made before the run; call the one that the run is given")


def _module(home: ModuleType) -> ModuleType:
    return home


def _function(code: CodeType, home: ModuleType, names: dict[str, Any], cells: Any) -> FunctionType:
    vars(home).update(names)
    return FunctionType(code, vars(home), closure=cells)


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)


def _pack(run: Run) -> bytes:
    """Pickle an optimiser together with the user's modules, for workers that lack them."""
    registered = cloudpickle.list_registry_pickle_by_value()
    if not (code := run.code):
        return cloudpickle.dumps((run.method, {}, {}, []))
    own = [*code.modules, *code.shared.values()]
    # A module that is no longer imported goes by value in any case.
    modules = {m.__name__: m for m in own if m.__name__ in sys.modules.keys() - registered}.values()
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    parts = run.method, code.helpers, code.shared, code.classes
    try:
        _Pickler(buffer := io.BytesIO(), own).dump(parts)
        if modules:
            with _kept(code.classes):
                cloudpickle.loads(buffer.getvalue())  # a library's copy may fail only here
        return buffer.getvalue()
    except Exception as error:
        complaint = f"optimiser {_name(run)!r} cannot be copied for its runs: {error}"
        complaint += ". If it uses such a value as an open file, make that inside the function"
        if names := sorted({module.__name__.split(".")[0] for module in modules}):
            complaint += (
                f". These modules are not installed, so they are copied with it: {', '.join(names)}"
                ". If one of them is a library, install it with pip"
            )
        raise InputError(complaint) from None
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


@lru_cache(maxsize=8)
def _problem(pickled: bytes) -> Problem:
    return cloudpickle.loads(pickled)


def _work_for(parent: int, job: _Job) -> Outcome:
    if os.name == "posix" and os.getppid() == parent:
        _end_with(parent)
    return _work(job)


@cache
def _end_with(parent: int) -> None:
    """A parent that is killed cannot stop its workers, so each looks out for it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _work(job: _Job) -> Outcome:
    try:
        # Each run unpickles its own optimiser, so no state passes from one run to the next.
        with blaming(f"optimiser {job.name!r}"):
            method, helpers, shared, classes = cloudpickle.loads(job.method)
        with one_thread(), _kept(classes), importable(helpers, shared) as unforeseen:
            protocol = job.seed, job.budget, job.settings
            result = methods.run(_problem(job.problem), method, *protocol, name=job.name)
    except Exception as error:
        if (blame := blame_of(error)) and not _travels(error):
            raise InputError(blame) from None
        raise
    return job.number, result, versions(), unforeseen


def _work_in_thread(job: _Job) -> Outcome:
    with _ONE_AT_A_TIME if job.is_own else nullcontext():
        return _work(job)


def _travels(error: Exception) -> bool:
    """Whether it would reach the caller whole. One of a class of the user's own may not."""
    try:
        return bool(blame_of(cloudpickle.loads(cloudpickle.dumps(error))))
    except Exception:
        return False


def _on_cluster(jobs: list[_Job], cluster: Any) -> Iterator[Outcome]:
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError("a cluster needs Dask: install domeopt with its 'cluster' extra") from None
    try:
        client = cluster if isinstance(cluster, Client) else Client(cluster, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"{cluster}: no Dask scheduler answers there ({error})") from None
    # The scheduler hands the runs of a lost worker to another.
    futures = [client.submit(_work_in_thread, job, pure=False) for job in jobs]
    try:
        for future in as_completed(futures, loop=client.loop):
            yield future.result()
    finally:
        client.cancel(futures)
        if client is not cluster:
            client.close()
