import numpy as np
import pytest
from common import opensees
from trusses import STEEL, build, designs, random_truss, space_grid, with_labels, with_own_settings

import domeopt
from domecore import eigen
from domecore.problem import SOLVERS
from domeopt.proof.certificate import stored_proof
from domeopt.readers.published import DOMES

E, RHO = STEEL["youngs_modulus"], STEEL["density"]


def varied(seed):
    table = with_own_settings(random_truss(seed), seed) if seed % 5 < 3 else random_truss(seed)
    return with_labels(table, seed) if seed % 7 < 4 else table


def rod(count, **keys):
    """A row of 1 m bars, held at one end, that moves only along itself."""
    return build(
        STEEL
        | {
            "nodes": [[i, 0] for i in range(count + 1)],
            "members": [[i, i + 1, 1] for i in range(1, count + 1)],
            "supports": {1: "xy"} | dict.fromkeys(range(2, count + 2), "y"),
            "limits": [{"mode": 1, "min": 1}],
        }
        | keys
    )


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(("matrix", "share"), [("consistent", 1 / 3), ("lumped", 1 / 2)])
def test_one_bar_with_a_mass(solver, matrix, share):
    problem = rod(1, added_mass=40, mass_matrix=matrix)
    omega = np.sqrt(E * 5e-4 / (40 + share * RHO * 5e-4))
    assert problem.frequencies([5], 1, solver) == pytest.approx(omega / (2 * np.pi), rel=1e-11)
    assert problem.weight([5]) == pytest.approx(RHO * 5e-4)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("count", [7, 400])
def test_rod_has_the_exact_discrete_spectrum(solver, count):
    c = np.cos((2 * np.arange(1, 6) - 1) * np.pi / (2 * count))
    omega = np.sqrt(6 * E / RHO * (1 - c) / (2 + c))
    assert rod(count).frequencies([3], 5, solver) == pytest.approx(omega / (2 * np.pi), rel=1e-9)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("legs", [3, 4, 7])
def test_mass_on_legs(solver, legs):
    """One crown node, whose mass counts once, on legs of 5 m that rise by 4 m."""
    keys = {"nodes": [[0, 0, 4], [3, 0, 0]], "members": [[1, 2]], "supports": [2]}
    keys |= {"sectors": legs, "added_mass": 500, "limits": [{"mode": 1, "min": 1}]}
    stiffness = legs * E * 2e-4 / 5 * np.array([0.36 / 2, 0.36 / 2, 0.64])
    omega = np.sqrt(stiffness / (500 + legs * RHO * 2e-4 * 5 / 3))
    assert build(STEEL | keys).frequencies([2], 3, solver) == pytest.approx(omega / (2 * np.pi))


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_fixed_bar_of_another_material_in_series(solver):
    """Two springs in a row, with lumped masses: the roots of a quadratic."""
    own = {"tie": {"area": 8, "youngs_modulus": 7e10, "density": 2700}}
    problem = rod(2, members=[[1, 2, "tie"], [2, 3]], groups=own, mass_matrix="lumped")
    k1, k2, bar1, bar2 = 7e10 * 8e-4, E * 3e-4, 2700 * 8e-4, RHO * 3e-4
    m1, m2 = (bar1 + bar2) / 2, bar2 / 2
    squares = np.sort(np.roots([m1 * m2, -(m1 * k2 + m2 * (k1 + k2)), k1 * k2]))
    assert problem.frequencies([3], 2, solver) == pytest.approx(np.sqrt(squares) / (2 * np.pi))
    assert (problem.dimension, problem.weight([3])) == (1, pytest.approx(bar1 + bar2))


@pytest.mark.parametrize("seed", range(40))
def test_opensees_agrees_on_random_trusses(seed):
    problem = build(varied(seed))
    areas = np.random.default_rng(seed).uniform(1, 100, problem.dimension)
    theirs = opensees(problem, areas)
    for solver in SOLVERS:
        assert problem.frequencies(areas, 5, solver) == pytest.approx(theirs, rel=1e-8)


def test_random_trusses_use_every_feature():
    problems = [build(varied(seed)) for seed in range(40)]
    features = [
        (
            p.truss.nodes.shape[1] == 2,
            p.truss.sectors == 1,
            p.truss.sectors % 2 == 0,
            p.truss.on_axis.any(),
            p.truss.on_axis[p.truss.bars].all(axis=1).any(),
            (p.truss.free[:, 0] != p.truss.free[:, 1]).any() and p.truss.sectors > 2,
            p.dimension < len(p.definition.members),
            p.definition.mass_matrix == "lumped",
            p.fixed_weight > 0,
            np.ndim(p.bounds[0]) == 1,
            np.ptp(p.truss.youngs_modulus) > 0 and np.ptp(p.truss.density) > 0,
            p.truss.numbers.min() == 0,
            np.diff(p.truss.numbers[:3]).max() > 1,
        )
        for p in problems
    ]
    assert np.any(features, axis=0).all() and not np.all(features, axis=0).any()


@pytest.mark.parametrize("matrix", ["consistent", "lumped"])
@pytest.mark.parametrize("dome", DOMES)
def test_opensees_confirms_each_optimum(dome, matrix):
    problem = domeopt.load(dome).replace(mass_matrix=matrix)
    areas = stored_proof(problem).areas
    theirs = opensees(problem, areas)
    assert theirs == pytest.approx(problem.frequencies(areas), rel=1e-9)
    assert 0 <= problem.margins_of(theirs).min() < 1e-6


def test_sectors_mean_the_truss_written_out_in_full():
    problem = domeopt.load("crowned-dome")
    content, n = problem.definition.content, 9
    points = [complex(x, y) for x, y, _ in content["nodes"]]
    ring = [(k, j) for k in range(n) for j in range(1, 5)]
    turned = [(points[j] * np.exp(2j * np.pi * k / n), content["nodes"][j][2]) for k, j in ring]

    def number(node, k):
        ahead, j = divmod(node - 1, 5)
        return 1 if j == 0 else 2 + ring.index(((k + ahead) % n, j))

    members = content["members"]
    full = problem.replace(
        sectors=1,
        nodes=[content["nodes"][0], *([p.real, p.imag, z] for p, z in turned)],
        members=[[number(a, k), number(b, k), g] for k in range(n) for a, b, g in members],
        supports=[number(5, k) for k in range(n)],
        added_mass={
            number(int(j), k): m for j, m in content["added_mass"].items() for k in range(n)
        },
    )
    areas = designs(problem, 5)
    assert problem.weight(areas) == pytest.approx(full.weight(areas), rel=1e-12)
    assert problem.frequencies(areas, 12) == pytest.approx(full.frequencies(areas, 12), rel=1e-9)


def test_mode_shapes_balance_the_nodal_forces():
    problem, areas = domeopt.load("crowned-dome").replace(mass_matrix="lumped"), np.arange(1.0, 9)
    truss, (frequencies, shapes) = problem.truss, problem.modes(areas, 4)
    A, e = 1e-4 * areas[truss.group], truss.spans / truss.lengths[:, None]
    mass = truss.added_mass + np.bincount(
        truss.bars.ravel(), np.repeat(RHO * A * truss.lengths / 2, 2)
    )
    for hertz, u in zip(frequencies, shapes, strict=True):
        tension = (
            2.1e11 * A / truss.lengths * (np.diff(u[truss.bars], axis=1)[:, 0] * e).sum(axis=1)
        )
        force = (2 * np.pi * hertz) ** 2 * mass[:, None] * u
        np.add.at(force, truss.bars, np.stack([e, -e], axis=1) * tension[:, None, None])
        assert np.abs(force[truss.free]).max() < 1e-8 * np.abs(tension).max()
        assert np.linalg.norm(u, axis=1).max() == pytest.approx(1)


def test_ten_thousand_bars_without_symmetry():
    problem = build(space_grid(36))
    assert len(problem.truss.bars) > 10_000 and not problem.symmetry
    f = problem.frequencies([10] * 5)
    assert f == pytest.approx(opensees(problem, np.full(5, 10.0)), rel=1e-8)
    assert f[1] == pytest.approx(f[2], rel=1e-10)
    assert problem.violation([10] * 5) == pytest.approx(max(0, 1 - f[0] / 2) + max(0, 1 - f[2] / 5))


def test_a_mode_that_arpack_drops_is_recovered(monkeypatch):
    problem, real, calls = domeopt.load("dome600"), eigen.eigsh, []

    def forgetful(*args, **options):
        values, vectors = real(*args, **options)
        calls.append(1)
        return values, np.delete(vectors, values.argmin(), axis=1) if len(calls) == 1 else vectors

    monkeypatch.setattr(eigen, "eigsh", forgetful)
    assert problem.frequencies([9] * 25, 5, "full") == pytest.approx(problem.frequencies([9] * 25))
    assert len(calls) == 2


@pytest.mark.parametrize("method", ["weight", "frequencies", "violation"])
@pytest.mark.parametrize(
    ("areas", "cause"),
    [
        ([1] * 9, r"shape \(10,\) or \(n, 10\), not \(9,\)"),
        (np.ones((2, 2, 10)), "shape"),
        (5, "shape"),
        ([1] * 9 + [np.nan], r"areas\[9\] is nan"),
        ([[1] * 10, [0] * 10], r"areas\[1, 0\] is 0"),
        ([-1] * 10, "positive"),
        ([np.inf] * 10, "finite"),
        (["a"] * 10, "numbers"),
    ],
)
def test_bad_areas(method, areas, cause):
    with pytest.raises(domeopt.InputError, match=cause):
        getattr(domeopt.load("ten-bar"), method)(areas)
