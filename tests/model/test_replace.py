"""`replace` gives the problem that the same keys give when they are written again."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from trusses import build, toml

import domeopt
from domeopt.readers.problem_file import KEYS

POINTS = np.array([[3, 0, 0], [3, 2, 0], [5, 1, 0], [3.5, 1, 2], [4.5, 2, 3], [2, 1.5, 3.5]])
PAIRS = np.array([[a, b] for b in (3, 4, 5) for a in range(b)])


def either(rng, *choices):
    return choices[rng.integers(len(choices))]


def shared_keys(rng, first):
    """A random value for each key, in each of its forms. Nodes are counted from ``first``."""
    shape = {"H": {"bounds": [1, rng.uniform(4, 5)], "z": [first + int(rng.integers(3, 6))]}}
    return {
        "name": either(rng, "frame", "mast"),
        "sectors": either(rng, 1, 2, 3),
        "mass_matrix": either(rng, "consistent", "lumped"),
        "nodes": (POINTS + rng.uniform(-0.2, 0.2, POINTS.shape)).tolist(),
        "youngs_modulus": either(rng, 2e11, rng.uniform(7e10, 2e11, 12).tolist()),
        "density": either(rng, 7850, rng.uniform(2700, 7850, 12).tolist()),
        "limits": [{"mode": int(rng.integers(1, 4)), "min": rng.uniform(5, 9)}],
        "shape": either(rng, {}, shape),
    }


def array_keys(rng):
    pinned = either(rng, [0, 1, 2], [0, 1, 2, 3], [0, 1, 2, 4])
    mask = np.isin(range(6), pinned)
    flags = mask[:, None] | (rng.random((6, 3)) < 0.1)
    lower = rng.uniform(1, 5, 12)
    return shared_keys(rng, 0) | {
        "members": rng.permutation(PAIRS),
        "supports": either(rng, pinned, mask.astype(int), flags),
        "added_mass": either(rng, rng.uniform(50, 200), rng.uniform(50, 200, 6)),
        "groups": either(rng, None, 3 * rng.permutation(12)),
        "area_bounds": either(rng, (lower[0], 50), np.c_[lower, np.where(lower < 2, lower, 60)]),
    }


def file_keys(rng):
    pinned = either(rng, [1, 2, 3], [1, 2, 3, 4], [1, 2, 3, 5])
    groups = rng.permutation(np.arange(12) % 3).tolist()
    pairs = (rng.permutation(PAIRS) + 1).tolist()
    return shared_keys(rng, 1) | {
        "members": [[*pair, ("web", 2, 1)[i]] for pair, i in zip(pairs, groups, strict=True)],
        "supports": either(rng, pinned, dict.fromkeys(pinned, "xyz") | {6: "x"}),
        "added_mass": either(rng, rng.uniform(50, 200), {4: 70, 6: rng.uniform(50, 200)}),
        "groups": either(rng, {}, {"web": {"area": 9}}, {2: {"area_bounds": [2, 8]}}),
        "area_bounds": [rng.uniform(1, 5), 50],
    }


def from_arrays(keys):
    return domeopt.Problem.from_arrays(**keys)


def identity(problem):
    return problem.name, problem.labels, problem.definition.digest


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("draw", "make"), [(array_keys, from_arrays), (file_keys, build)])
def test_replace_equals_writing_the_keys_again(draw, make, seed):
    """Each key alone, and then several at once; always on the result of the step before."""
    rng = np.random.default_rng(seed)
    keys = draw(rng)
    assert keys.keys() == set(KEYS)
    problem = pickle.loads(pickle.dumps(make(keys)))
    for chosen in [*rng.permutation(KEYS)[:, None], *(rng.choice(KEYS, 4) for _ in range(4))]:
        changes = {key: value for key, value in draw(rng).items() if key in chosen}
        keys |= changes
        with warnings.catch_warnings(action="ignore"):  # of a freed node without mass
            problem = problem.replace(**changes)
        assert identity(problem) == identity(make(keys)), changes


FRAME = {
    "nodes": [[0, 0], [0, 2], [2, 0], [2, 2], [4, 0]],
    "members": [[0, 2], [1, 3], [1, 2], [2, 3], [2, 4], [3, 4]],
    "supports": [0, 1],
    "added_mass": 200,
    "youngs_modulus": 2.1e11,
    "density": 7850,
    "area_bounds": [1, 50],
    "limits": [{"mode": 1, "min": 25}],
}


def test_a_freed_support_gets_the_added_mass():
    keys = FRAME | {"supports": [0, 1, 4]}
    for problem in (from_arrays(keys), build(keys | {"nodes": dict(enumerate(keys["nodes"]))})):
        f1 = problem.replace(supports=[0, 1]).frequencies([10] * 6, 1, "full")
        assert f1 == pytest.approx([24.99], abs=0.005)


def test_masses_by_node_do_not_spread_and_a_warning_says_so():
    problem = from_arrays(FRAME | {"supports": [0, 1, 4], "added_mass": [0, 0, 200, 200, 0]})
    with pytest.warns(UserWarning, match="node 4 can now move.*added_mass=200"):
        assert problem.replace(supports=[0, 1]).truss.added_mass[4] == 0


def test_later_edits_of_the_callers_arrays_do_not_reach_the_problem():
    nodes, limits = np.array(FRAME["nodes"]), [{"mode": 1, "min": 25}]
    problem = from_arrays(FRAME | {"nodes": nodes, "limits": limits})
    nodes *= 2
    limits[0]["min"] = 1
    assert identity(problem.replace()) == identity(problem)


@pytest.mark.parametrize(
    ("as_in_a_file", "as_arrays"),
    [
        ({"supports": {0: "xy", 1: "xy"}}, {"supports": [0, 1]}),
        ({"added_mass": {4: 9}}, {"added_mass": [0, 0, 0, 0, 9]}),
        ({"nodes": dict(enumerate(FRAME["nodes"]))}, {}),
        ({"groups": {5: {"area": 7}}}, {"area_bounds": [(1, 50)] * 5 + [(7, 7)]}),
        ({"members": [[*pair, 1] for pair in FRAME["members"]]}, {"groups": [1] * 6}),
    ],
)
def test_a_problem_from_arrays_still_takes_the_forms_of_a_file(as_in_a_file, as_arrays):
    keys = FRAME | {"supports": [0, 1, 4]}
    assert identity(from_arrays(keys).replace(**as_in_a_file)) == identity(
        from_arrays(keys | as_arrays)
    )


def in_a_files_form(key, keys):
    """The same value of an argument of `from_arrays`, as a dict."""
    value = np.array(keys[key])
    if key == "nodes":
        return dict(enumerate(value))
    if key == "added_mass":
        return dict(enumerate(value)) if value.ndim else keys[key]
    if len(value) < 6:
        return dict.fromkeys(value, "xyz")
    flags = np.broadcast_to(value.reshape(6, -1), (6, 3)).astype(bool)
    return {i: "".join(np.array([*"xyz"])[row]) for i, row in enumerate(flags) if row.any()}


@pytest.mark.filterwarnings("ignore:.*can now move")
@pytest.mark.parametrize("seed", range(30))
def test_changes_together_or_in_any_order_give_one_problem(seed):
    """Some are in the forms of a file. The reference is `from_arrays`, with arrays alone."""
    rng = np.random.default_rng(seed)
    start, other = array_keys(rng), array_keys(rng)
    for keys in (start, other):  # four groups
        keys["groups"] = 3 * rng.permutation(np.arange(12) % 4)
        keys["area_bounds"] = either(rng, (2, 50), [(3, 3), *np.sort(rng.uniform(1, 60, (3, 2)))])
    as_dict = either(rng, "nodes", "supports", "added_mass")
    changes = {key: other[key] for key in [as_dict, *map(str, rng.choice(KEYS, 4))]}
    arrays = start | changes
    changes[as_dict] = in_a_files_form(as_dict, other)
    if "groups" not in changes and rng.random() < 0.5:
        changes["groups"] = {6: {"area_bounds": [7, 8]}}
        bounds = np.broadcast_to(arrays["area_bounds"], (4, 2))
        arrays["area_bounds"] = [*bounds[:2], (7, 8), bounds[3]]

    first, expected = from_arrays(start), identity(from_arrays(arrays))
    assert identity(first.replace(**changes)) == expected
    for _ in range(3):
        problem = first
        for key in map(str, rng.permutation(list(changes))):
            problem = pickle.loads(pickle.dumps(problem.replace(**{key: changes[key]})))
        assert identity(problem) == expected


GROUPED = FRAME | {"groups": [0, 0, 1, 1, 2, 2]}
BRACED = [*FRAME["members"], [0, 3]]


def test_a_dict_does_not_dissolve_the_groups_or_renumber_the_nodes():
    problem = from_arrays(GROUPED).replace(added_mass={4: 100})
    again = problem.replace(members=FRAME["members"]).replace(nodes=FRAME["nodes"])
    assert identity(again) == identity(from_arrays(GROUPED | {"added_mass": [0, 0, 0, 0, 100]}))


@pytest.mark.parametrize("first", [{}, {"supports": {0: "xy", 1: "xy"}}])
def test_another_number_of_members_dissolves_the_groups_with_a_warning(first):
    with pytest.warns(UserWarning, match="now 7 members, but groups has 6 entries"):
        problem = from_arrays(GROUPED).replace(**first).replace(members=BRACED)
    assert problem.definition.digest == from_arrays(FRAME | {"members": BRACED}).definition.digest


def test_members_that_follow_a_form_of_a_file_have_the_labels_of_release_1_1(tmp_path):
    mixed = from_arrays(FRAME).replace(added_mass={3: 50})
    problem, numbers = mixed.replace(members=BRACED), list("0123456")
    labels = [f"{i} ({a}-{b})" for i, (a, b) in enumerate(BRACED, 1)]
    assert mixed.labels == numbers[:6]
    assert problem.labels == problem.replace(density=2700).labels == labels
    # Programs of release 1.2.0 know the variables by their numbers.
    assert problem.replace(groups={0: {"area": 5}}).labels == numbers[1:]
    areas = [11.5, 12.5, 13.5, 14.5, 15.5, 16.5, 17.5]
    for index in (labels, numbers):
        assert problem.weight(pd.Series(areas, index)[::-1]) == problem.weight(areas)
        pd.Series(areas, index, name="area (cm2)").to_csv(tmp_path / "design.csv")
        assert domeopt.check(problem, tmp_path / "design.csv")[0].areas.tolist() == areas


def test_named_groups_and_tables_outlast_other_changes(tmp_path):
    named = [[*pair, "web" if i else "chord"] for i, pair in enumerate(FRAME["members"])]
    rows = [f"{i},{x},{y},{i}" for i, (x, y) in enumerate(FRAME["nodes"])]
    (table := tmp_path / "nodes.csv").write_text("\n".join(["node,x,y,mass", *rows]), "utf-8")
    problem = from_arrays(FRAME | {"added_mass": 0}).replace(members=named, nodes=str(table))
    table.unlink()
    problem = problem.replace(members=np.array(FRAME["members"])).replace(nodes=FRAME["nodes"])
    same = from_arrays(FRAME | {"groups": [0, 1, 1, 1, 1, 1], "added_mass": range(5)})
    assert identity(problem) == ("truss", ["chord", "web"], same.definition.digest)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"added_mass": [1, 2]}, "added_mass: expected one value for all, or 5 values"),
        ({"groups": [0, 1]}, "groups: expected a number for each of 6 members"),
        ({"area_bounds": [(1, 2), (1, 3)]}, "area_bounds: expected one pair for all, or 3 pairs"),
        ({"members": [[0, 2, 1]] * 6, "groups": [1] * 6}, "the members name their groups already"),
        ({"area_bounds": [(1, None)] * 3}, "area_bounds: None is not a finite number"),
        ({"members": [[0, 9]] * 6}, r"members\[0\]: there is no node 9"),
        ({"nodes": dict(enumerate(FRAME["nodes"], 1)), "added_mass": [1] * 5}, "of their own"),
    ],
)
def test_bad_arrays_are_refused_after_a_dict_too(changes, cause):
    with pytest.raises(domeopt.InputError, match=cause):
        from_arrays(GROUPED).replace(added_mass={4: 100}).replace(**changes)


def test_a_column_of_the_node_table_counts_as_its_key(tmp_path):
    def table(name, masses, supports):
        rows = zip(FRAME["nodes"], masses, supports, strict=True)
        lines = [f"{i},{x},{y},{kg},{held}" for i, ((x, y), kg, held) in enumerate(rows)]
        (tmp_path / name).write_text("\n".join(["node,x,y,mass,support", *lines]), "utf-8")
        return name

    keys = {key: x for key, x in FRAME.items() if key not in ("supports", "added_mass")}
    keys["nodes"] = table("a.csv", [0, 0, 5, 6, 7], ["xy", "xy", "", "", "xy"])
    (tmp_path / "truss.toml").write_text(toml(keys), "utf-8")
    problem, masses = domeopt.load(tmp_path / "truss.toml"), [0, 0, 5, 6, 7]
    other = table("b.csv", [0, 0, 200, 200, 200], ["xy", "xy", "", "", ""])
    for changes, same in [
        ({"supports": [0, 1]}, {"added_mass": masses}),
        ({"added_mass": 200}, {"supports": [0, 1, 4]}),
        ({"nodes": dict(enumerate(FRAME["nodes"]))}, {"supports": [0, 1, 4], "added_mass": masses}),
        ({"nodes": other}, {}),
    ]:
        digest = problem.replace(**changes).definition.digest
        assert digest == from_arrays(FRAME | same).definition.digest, changes


def test_a_misspelt_key_is_named():
    for problem in (from_arrays(FRAME), domeopt.load("ten-bar")):
        with pytest.raises(domeopt.InputError, match="'densty'; did you mean 'density'"):
            problem.replace(densty=1)
