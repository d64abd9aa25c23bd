"""Where a comparison keeps its runs, tables and figures, and under which names."""

import warnings
from collections.abc import Iterable
from pathlib import Path

from domeopt.drawing.exhibit import Exhibit
from domeopt.model.problem import Problem
from domeopt.model.titles import alterations
from domeopt.paper.folder import Folder
from domeopt.readers import disk
from domeopt.readers.results import problem_stem, receipt_of, write_result
from domeopt.runs import store

# The files that only some comparisons have.
_OPTIONAL = {"ranks": ("tables/{}.csv", "tables/{}.tex"), "gaps": ("{}.png", "{}.pdf")}
_TITLE, _SUMMARY = "comparison on {}", "tables/compare_{}_summary.tex"


def default_folder(problem: Problem) -> str:
    return f"{_stem(problem)}-compared"


def exhibit_name(problem: Problem, key: str) -> str:
    return f"compare_{_stem(problem)}_{key}"


def folder(problem: Problem, out: str | Path | None) -> Folder:
    """A default folder also reads the runs in the one that release 1.1.0 gave the problem."""
    found = Folder(out)
    if found.root and found.root.name == default_folder(problem):
        found.stored.append(found.root.with_name(f"{disk.slug(problem.name)}-compared") / "data")
    return found


def write(root: Path, problem: Problem, exhibits: Iterable[Exhibit]) -> None:
    """Replace the tables and figures of an earlier comparison on this problem, all or none."""
    files: dict[str, str | bytes | None] = {
        pattern.format(exhibit_name(problem, key)): None
        for key, patterns in _OPTIONAL.items()
        for pattern in patterns
    }
    for exhibit in exhibits:
        files |= exhibit.files()
    figures, own, former = root / "figures", _stem(problem), disk.slug(problem.name)
    with disk.locked(root):
        earlier = _summary_digest(figures, own)
        write_result(figures, _TITLE.format(own), files)
        if own == former or root.name == default_folder(problem):
            return
        # Programs of release 1.1.0 read files that are named after the problem's name alone.
        if _holds_another_problem(root, problem, earlier):
            complaint = (
                f"{figures}: the files compare_{former}_* are of another problem with this name, "
                f"and were left as they are. The new ones are compare_{own}_*"
            )
            warnings.warn(complaint, stacklevel=3)
        else:
            copies = {x.replace(f"compare_{own}", f"compare_{former}"): files[x] for x in files}
            write_result(figures, _TITLE.format(former), copies)


def _holds_another_problem(root: Path, problem: Problem, earlier: str | None) -> bool:
    """Whether the names of 1.1.0 are taken. ``earlier`` is the digest of our last summary."""
    former = disk.slug(problem.name)
    if not (root / "figures" / _SUMMARY.format(former)).exists():
        return False
    if listed := _summary_digest(root / "figures", former):
        return listed != earlier
    # Without a receipt, only the stored runs show which problems were compared here.
    studies = {path.parent: path for path in root.glob(f"data/runs/{former}-*/seed*.json.gz")}
    runs = [store.read(path)[0] for path in studies.values()]
    namesakes = [run["problem"] for run in runs if disk.slug(run["name"]) == former]
    return any(content != problem.definition.content for content in namesakes)


def _summary_digest(figures: Path, stem: str) -> str | None:
    return receipt_of(figures, _TITLE.format(stem)).digests.get(_SUMMARY.format(stem))


def _stem(problem: Problem) -> str:
    """An altered benchmark does not take the names of the shipped one."""
    stem = problem_stem(problem.definition)
    return f"{stem}-{problem.definition.digest[:6]}" if alterations(problem) else stem
