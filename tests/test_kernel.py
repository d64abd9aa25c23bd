"""The fast paths against the plain full model."""

import numpy as np
import pytest
from trusses import STEEL, build, designs, random_truss, tower72, with_limits

import domeopt
from domeopt.files.published import DOMES
from domeopt.mechanics import fem, kernel
from domeopt.optimisers import methods
from domeopt.optimisers.sensitivity import analyse, ranked


def assert_agree(problem, areas, count=6):
    full = problem.frequencies(areas, count, "full")
    for solver in ("band", "blocks"):
        assert problem.frequencies(areas, count, solver) == pytest.approx(full, rel=1e-9)
    violation = np.maximum(-problem.margins_of(full), 0).sum(axis=-1)
    assert problem.violation(areas) == pytest.approx(violation, abs=1e-9)
    assert np.array_equal(problem.violation(areas) == 0, violation == 0)


@pytest.mark.parametrize("dome", DOMES)
def test_domes_across_the_box(dome):
    problem = domeopt.load(dome)
    uniform = np.random.default_rng(1).uniform(*problem.bounds, (10, problem.dimension))
    assert_agree(problem, np.vstack([designs(problem, 20), uniform]))


@pytest.mark.parametrize("sectors", [1, 3, 4, 5, 6, 7, 9, 15])
@pytest.mark.parametrize("seed", range(3))
def test_random_trusses_with_lower_and_upper_limits(sectors, seed):
    problem = with_limits(build(random_truss(100 + seed, sectors)), seed, upper=True)
    assert_agree(problem, designs(problem, 15, seed))


def test_two_sectors_with_a_crown():
    keys = {"nodes": [[0, 0, 3], [4, 1, 0], [-1, 2, 0], [2, 0, 2]], "supports": [2, 3]}
    keys |= {"members": [[1, 2], [1, 3], [4, 1], [4, 2], [4, 3], [4, 8]], "added_mass": 80}
    problem = build(STEEL | keys | {"sectors": 2, "limits": [{"mode": 2, "min": 60}]})
    assert_agree(problem, designs(problem, 15), count=9)


def test_equal_frequencies_within_one_block():
    problem = build(tower72())
    assert_agree(problem, designs(problem, 15))


@pytest.mark.parametrize("dome", DOMES)
def test_designs_exactly_at_a_limit(dome):
    problem = domeopt.load(dome)
    for areas in designs(problem, 3):
        f = problem.frequencies(areas, 3, "full")

        def violation(scale, side, f=f, areas=areas):
            limits = [{"mode": mode, side: f[mode - 1] * scale} for mode in (1, 3)]
            return problem.replace(limits=limits).violation(areas)

        assert violation(1, "min") < 1e-9 and violation(1, "max") < 1e-9
        assert violation(1 - 1e-9, "min") == violation(1 + 1e-9, "max") == 0
        assert violation(1 + 1e-9, "min") == pytest.approx(2e-9, rel=0.1)


# Found by a search for designs of the 600-bar dome whose short waves are the softest.
SHORT_WAVES = np.concatenate(
    [
        [1, 19, 2, 55, 17, 56, 19, 39, 47, 18, 22, 9, 97],
        [1, 91, 30, 90, 39, 45, 49, 56, 77, 90, 83, 80],
    ],
    dtype=float,
)


@pytest.mark.parametrize("sectors", [9, 15, 16, "dome600"])
def test_lowest_mode_in_a_high_harmonic(sectors):
    if sectors == "dome600":
        problem, areas, least = domeopt.load("dome600"), [SHORT_WAVES], 4
    else:
        problem, least = build(random_truss(1, sectors)), sectors // 2
        areas = designs(problem, 40)
    high = [x for x in areas if ranked(problem, analyse(problem, x))[1][0] >= least]
    assert high
    assert_agree(problem, np.array(high))
    f1 = problem.frequencies(high[0], 1, "full")[0]
    just_missed = problem.replace(limits=[{"mode": 1, "min": f1 / (1 - 1e-6)}])
    assert just_missed.violation(high[0]) == pytest.approx(1e-6, rel=1e-3)


def test_a_zero_pivot_is_noticed_and_handed_to_lapack():
    keys = {"nodes": [[i, 0] for i in range(4)], "members": [[1, 2], [2, 3], [3, 4]]}
    keys |= {"supports": {1: "xy", 2: "y", 3: "y", 4: "y"}, "limits": [{"mode": 1, "min": 1}]}
    problem, areas = build(STEEL | keys | {"added_mass": 50}), np.array([[2.0, 3, 5]])
    K, M = problem.matrices(areas[0])
    found = []
    for shift in K.diagonal() / M.diagonal():
        counts = np.array([[3]])
        found += [kernel.locate(problem._band, areas, 3, shift, 0, np.zeros(1), counts)]
        assert_agree(problem.replace(limits=[{"mode": 3, "max": fem.hertz(shift)}]), areas, 3)
    assert np.isnan(found).any()


def test_a_design_does_not_depend_on_its_population():
    problem = domeopt.load("dome1410")
    areas = designs(problem, 37)
    assert problem.violation(areas).tolist() == [problem.violation(x) for x in areas]
    assert problem.weight(areas).tolist() == [problem.weight(x) for x in areas]
    assert problem.violation(areas[:0]).shape == (0,)


@pytest.mark.parametrize("name", [*DOMES, "ten-bar"])
def test_shortcuts_change_nothing_in_a_run(name, monkeypatch):
    problem = domeopt.load(name)
    quick = domeopt.optimize(problem, budget=8000, penalty=(1, 2, 4))
    monkeypatch.setattr(methods, "_violations", lambda p, task, x, *_: p.violation(x))
    thorough = domeopt.optimize(problem, budget=8000, penalty=(1, 2, 4))
    assert np.array_equal(quick.history, thorough.history)
    assert np.array_equal(quick.areas, thorough.areas)
