"""dome600's default penalty is the authors'. That of release 1.1.0 still gives its digits."""

import digests
import pytest

import domeopt

DOME, FORMER = domeopt.load("dome600"), (1, 2, 3.5)


def test_the_default_is_that_of_the_authors_later_code():
    assert domeopt.Notebook.penalty(DOME) == (1, 1.5, 6)


def test_the_former_penalty_gives_the_digest_of_that_release():
    result = domeopt.optimize(DOME, seed=1, budget=4000, penalty=FORMER)
    assert digests.digest(result) == "bc18e9ce8fa5362c"


def test_it_finds_the_stored_run_of_that_release_and_computes_the_same(monkeypatch):
    fresh = domeopt.optimize(DOME, penalty=FORMER)
    monkeypatch.setattr("domeopt.runs.workers._work", None)
    folder = domeopt.Notebook.data.parent / "tests" / "formats" / "former-penalty"
    [stored] = domeopt.study(DOME, runs=1, folder=folder, penalty=FORMER)
    assert digests.digest(stored) == digests.digest(fresh) and not stored.outdated


@pytest.mark.parametrize(
    ("formula", "eps2"),
    [
        ("lambda W, v, t: W * (1 + v) ** (2 + 1.5 * t)", 3.5),
        ("lambda W, v, t: W * (v + 1) ** (3.5 * t + 2 * (1 - t))", 3.5),
        ("lambda W, v, t: W * (1 + v) ** (1.5 + 2 * t)", 6),  # the same constants
        ("lambda x: x", 6),
        ("None", 6),
    ],
)
def test_a_copy_of_notebook_12_is_recognised_by_the_values_of_its_formula(formula, eps2, recwarn):
    cells = {"seen": []}
    exec(
        f"penalised = {formula}\n"
        "def check_penalty(task, seed):\n"
        "    task(task.bounds[:, 1])\n"
        "    seen.append(task.penalise(1.0, 1.0, 1))",
        cells,
    )
    domeopt.optimize(DOME, cells["check_penalty"], rising_penalty=True)
    assert cells["seen"] == [pytest.approx(2**eps2)]
    assert any("former penalty" in str(x.message) for x in recwarn) == (eps2 == 3.5)
