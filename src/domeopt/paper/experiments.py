"""The paper's experiments in one folder, as the pipeline and the notebooks ask for them."""

from pathlib import Path
from typing import Any

from domecore.errors import InputError, unknown, whole
from domecore.record import Result
from domecore.run import BUDGET
from domeopt.paper import sensitivity
from domeopt.paper.folder import Folder
from domeopt.paper.optimum import Solved
from domeopt.paper.provenance import Provenance
from domeopt.proof.certificate import Proof, stored_proof
from domeopt.readers import disk
from domeopt.readers.problem import Problem, load
from domeopt.readers.published import DOMES
from domeopt.referee.methods import Method
from domeopt.runs.protocol import Protocol
from domeopt.runs.repeat import RUNS
from domeopt.runs.store import Run, plan

GRADIENT_RUNS = 5
EXAMPLES = ("crowned-dome",)


def domes(choice: str = "all") -> list[Problem]:
    if choice != "all" and choice not in DOMES:
        raise InputError(unknown("dome", choice, [*DOMES, "all"]))
    return [load(name) for name in DOMES if choice in (name, "all")]


class Paper(Folder):
    root: Path

    def __init__(
        self,
        root: str | Path,
        runs: int = RUNS,
        budget: int = BUDGET,
        seed: int = 0,
        stored: list[Path] | None = None,
    ) -> None:
        super().__init__(root, stored)
        self.protocol = self.checked_protocol(runs, budget, seed)
        self.runs, self.budget, self.seed = self.protocol
        self._provenance = Provenance(self.protocol)

    @staticmethod
    def checked_protocol(runs: int = RUNS, budget: int = BUDGET, seed: int = 0) -> Protocol:
        least = sensitivity.CHOSEN  # one population
        return Protocol(
            whole("runs", runs, 1), whole("budget", budget, least), whole("seed", seed, 0)
        )

    def proof(self, problem: Problem) -> Proof:
        """Certificates beyond the paper are read as stored, even when the paper is made afresh."""
        if disk.slug(problem.name) not in (*DOMES, *EXAMPLES):
            for data in dict.fromkeys([*self.stored, disk.DATA]):
                if proof := stored_proof(problem, data / "certificates"):
                    return proof
        return super().proof(problem)

    def shade(self, problem: Problem) -> list[Result]:
        return self.study(problem, "shade")

    def study(self, problem: Problem, method: Method, **settings: Any) -> list[Result]:
        """Any optimiser under this protocol, read from the stored runs where they have it."""
        runs = plan(problem, method, *self.protocol, settings)
        results = self.results(runs)
        self._provenance.note(runs, results)
        return results

    def varied(self, table: int) -> dict[str, list[Result]]:
        """The runs of Table 4 or 5, by column."""
        return {column: self.results(runs) for column, runs in self._varied(table).items()}

    def solved(self, problem: Problem) -> Solved:
        consistent, lumped = map(self.proof, _both(problem))
        gradient = self.results(self._gradient(problem))
        return Solved(problem, consistent, lumped, self.shade(problem), gradient)

    def every_run(self) -> list[Run]:
        """Each run once: N = H = 50 stands in three tables."""
        runs = [run for dome in domes()[::-1] for run in self._gradient(dome) + self._shade(dome)]
        for table in sensitivity.VARIED:
            runs += [run for column in self._varied(table).values() for run in column]
        return list({run.path: run for run in runs}.values())

    def every_problem(self) -> list[Problem]:
        return [each for dome in domes() for each in _both(dome)] + list(map(load, EXAMPLES))

    def _shade(self, problem: Problem) -> list[Run]:
        return plan(problem, "shade", self.runs, self.budget, self.seed, {})

    def _gradient(self, problem: Problem) -> list[Run]:
        return plan(problem, "gradient", min(self.runs, GRADIENT_RUNS), BUDGET, self.seed, {})

    def _varied(self, table: int) -> dict[str, list[Run]]:
        return sensitivity.experiments(table, load("dome600"), self.runs, self.budget, self.seed)


def _both(problem: Problem) -> tuple[Problem, Problem]:
    return problem, problem.replace(mass_matrix="lumped")
