"""An output folder, laid out like the repository: data/runs, data/certificates and figures."""

import os
from pathlib import Path
from typing import Any

from domecore.record import Result
from domeopt.drawing.exhibit import Exhibit
from domeopt.model.problem import Problem
from domeopt.proof.certificate import Proof, certify, file_name, stored_proof
from domeopt.readers import disk
from domeopt.readers.results import write_result
from domeopt.runs.repeat import obtain
from domeopt.runs.store import Run

# Set by the pipeline for its notebooks: the data folders to read in place of the shipped one.
STORED = "DOMEOPT_STORED"


class Folder:
    """Runs and proofs are read if they are stored here or in ``stored``, and else computed."""

    def __init__(self, root: str | Path | None, stored: list[Path] | None = None) -> None:
        self.root = None if root is None else Path(root)
        if stored is None:
            names = os.environ.get(STORED, str(disk.DATA)).split(os.pathsep)
            stored = [Path(name) for name in names if name]
        self.stored = [*([self.root / "data"] if self.root else []), *stored]
        self._written: list[Path] = []

    def results(
        self, runs: list[Run], workers: int | None = None, cluster: Any = None
    ) -> list[Result]:
        folder = self.root / "data" / "runs" if self.root else None
        return obtain(runs, folder, [data / "runs" for data in self.stored], workers, cluster)

    def proof(self, problem: Problem) -> Proof:
        for data in self.stored:
            if proof := stored_proof(problem, data / "certificates"):
                return proof
        proof = certify(problem, max_cases=0)  # the quick proof
        if self.root:
            folder = self.root / "data" / "certificates"
            path = folder / file_name(problem)
            # Another problem of the same name keeps its certificate.
            other = path.with_stem(f"{path.stem}-{problem.definition.digest[:10]}")
            proof.save(other if path.exists() else path)
        return proof

    def save(self, exhibit: Exhibit) -> None:
        if self.root:
            # Each has a receipt of its own, so notebooks that run side by side need no lock.
            title = f"{type(exhibit).__name__.lower()} {exhibit.name}"
            self._written += write_result(self.root / "figures", title, exhibit.files())
