"""How a notebook's runs differ from the paper's, in words for the captions that show them."""

import re
from collections.abc import Mapping

from domecore.record import Result
from domeopt.model.problem import Problem
from domeopt.model.titles import title
from domeopt.paper.tables import dome_of
from domeopt.readers.published import DOMES
from domeopt.runs.methods import complete, name_of
from domeopt.runs.protocol import Protocol
from domeopt.runs.store import Run

_NAMES = {"shade": "SHADE", "gradient": "the gradient method"}


class Provenance:
    """Remembers the studies that one notebook has asked for, under its protocol."""

    def __init__(self, protocol: Protocol) -> None:
        self._protocol = protocol
        self._departures: dict[Result, str] = {}  # a Result counts by its identity
        self._so_far: list[str] = []
        self.problems: dict[Result, Problem] = {}

    def note(self, runs: list[Run], results: list[Result], own_penalty: bool = False) -> None:
        self.problems.update(dict.fromkeys(results, runs[0].problem))
        departure = _departure(runs[0], own_penalty)
        if results[0].outdated:
            departure = f"{departure or 'SHADE'} as an earlier version of domeopt ran it"
        self._departures.update(dict.fromkeys(results, departure))
        self._so_far.append(departure)

    def accept(self, results: list[Result]) -> None:
        """Note runs that the paper itself calls for."""
        departure = "runs stored by an earlier version of domeopt" if results[0].outdated else ""
        self._departures.update(dict.fromkeys(results, departure))
        self._so_far.append(departure)

    def remark(self, shown: Mapping[str, list[Result]] | None = None) -> str:
        """What a caption must add, with its leading space; nothing for the paper's own runs.

        Where it is not known which runs are ``shown``, it names all that the notebook has read.
        """
        if shown is None:
            opening, found = "this notebook uses", self._so_far
        else:
            opening, found = "ours are", [x for study in shown.items() for x in self._of(*study)]
        listed = "; ".join(filter(None, dict.fromkeys(found)))
        return f" These are not the paper's runs: {opening} {listed}." if listed else ""

    def caption(self, text: str, shown: Mapping[str, list[Result]] | None) -> str:
        """``text`` with its remarks. Other runs or another protocol forfeit the paper's number."""
        remark = self.remark(shown)
        if remark or self._protocol._replace(seed=0) != Protocol():
            text = re.sub(r"^(?=(Table|Fig\.) \d+\. )", "Variant of ", text)
        remarks = remark, self._protocol_remark(shown)
        return text + "".join(x for x in remarks if x not in text)

    def _protocol_remark(self, shown: Mapping[str, list[Result]] | None) -> str:
        """The notebook's protocol holds for its own runs alone. Others have stated theirs."""
        own = [self._knows(results) for results in (shown or {}).values()]
        if all(own):
            return self._protocol.remark
        return f" The others are {self._protocol}." if any(own) else ""

    def _knows(self, results: list[Result]) -> bool:
        return all(result in self._departures for result in results)

    def _of(self, name: str, results: list[Result]) -> list[str]:
        if not self._knows(results):
            longest = max(result.evaluations for result in results)
            words = f"{Protocol(len(results), longest)}, with settings unknown to the notebook"
            return [f"{words} ({name})" if name else words]
        found = [self._departures[result] for result in results]
        if len(results) != self._protocol.runs:
            found.append(f"a selection of {len(results)}")
        return found


def _departure(run: Run, own_penalty: bool) -> str:
    """Such as "SHADE with population 20"; empty for the paper's SHADE on the problem as shipped."""
    is_papers = dome_of(run.problem) is not None
    kept = {name: x for name, x in run.settings.items() if name == "rising_penalty"}
    changed = ["the rising penalty"] if kept else []
    if "penalty" in run.settings and not is_papers:  # its default would have to be searched for
        kept["penalty"] = run.settings["penalty"]
    usual = complete(run.problem, run.method, 10**6, kept, run.seed)
    if own_penalty and not is_papers:
        del usual["penalty"]
    changed += [f"{name} {x}" for name, x in run.settings.items() if x != usual.get(name)]
    is_altered = run.problem.name in DOMES and not is_papers
    if run.method == "shade" and not changed and not is_altered:
        return ""
    method = name_of(run.method)
    words = f"the optimiser {method}" if callable(run.method) else _NAMES.get(method, method)
    if changed:
        words += f" with {' and '.join(changed)}"
    return f"{words} on {title(run.problem)}" if is_altered else words
