"""What an editor and a type checker show of the public interface."""

import inspect
import re
import subprocess
import sys

import pytest

import domeopt
from domeopt.readers import disk

# mypy reports an ignore that is not needed, so each of those lines must be refused.
SCRIPT = """
from typing import assert_type

import numpy as np

import domeopt

problem = domeopt.Problem.from_arrays(
    nodes=[[0, 0], [0, 2], [2, 0]],
    members=[[0, 2], [1, 2]],
    supports=[0, 1],
    youngs_modulus=2.1e11,
    density=7850,
    area_bounds=(1, 50),
    limits=[{"mode": 1, "min": 25.5}],
    shape={"H": {"bounds": (1, 3), "y": [1]}},
)
assert_type(problem, domeopt.Problem)
assert_type(domeopt.__version__, str)
assert_type(problem.weight([2, 1, 2.5]), float)
assert_type(problem.violation(np.ones(3)), float)
problem.weight([[2, 1, 2.5]]).argmin()
problem.violation(np.ones((5, 3))).argmin()
problem.weight(np.random.default_rng().uniform(1, 2, (5, 3))).argmin()
round(problem.weight(np.array([2, 1, 2.5])))
assert_type(problem.weight(domeopt.optimize(problem).design), float)
assert_type(domeopt.check(problem, [2, 1, 2.5]), list[domeopt.Review])
assert_type(domeopt.compare(problem, lambda task, seed: None), domeopt.Comparison)

problem.weight([2, 1, 2.5]).argmin()  # type: ignore[attr-defined]
problem.violation([[2, 1, 2.5]]).is_integer()  # type: ignore[attr-defined]
domeopt.optimise(problem)  # type: ignore[attr-defined]
domeopt.Problem.from_arrays([[0, 0]], [[0, 1]], densty=1)  # type: ignore[call-arg]
"""


def test_mypy_accepts_a_users_script_and_finds_its_mistakes(tmp_path):
    pytest.importorskip("mypy")
    (tmp_path / "script.py").write_text(SCRIPT, encoding="utf-8")
    # With the project's settings, mypy takes domeopt from the cache of its own last run.
    command = [sys.executable, "-m", "mypy", "--warn-unused-ignores", str(tmp_path / "script.py")]
    done = subprocess.run(command, cwd=disk.HOME, capture_output=True, text=True, check=False)
    assert "1 source file" in done.stdout, done.stdout + done.stderr
    assert "script.py" not in done.stdout, done.stdout


def test_from_arrays_shows_its_arguments_and_names_a_typo():
    parameters = inspect.signature(domeopt.Problem.from_arrays).parameters.values()
    required = " ".join(x.name for x in parameters if x.default is x.empty)
    assert required == "nodes members supports youngs_modulus density area_bounds limits"
    with pytest.raises(domeopt.InputError, match=r"^from_arrays: .*did you mean 'density'"):
        domeopt.Problem.from_arrays([], [], densty=7850)


def test_completion_offers_the_documented_names_of_a_problem():
    problem = domeopt.load("ten-bar")
    page = (disk.HOME / "docs" / "usage.md").read_text("utf-8")
    words = re.findall(r"(?:`|[Pp]roblem\.)([a-z]\w+)", page)
    assert len(dir(problem)) == 14
    assert all(name in words and hasattr(problem, name) for name in dir(problem))
