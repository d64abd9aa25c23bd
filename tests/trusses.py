"""Problem tables for tests: random trusses that use every feature, and classic benchmarks."""

import json

import numpy as np

import domeopt
from domeopt.files.problem_file import define

STEEL = {"youngs_modulus": 2e11, "density": 7850, "area_bounds": [1, 100]}


def build(table):
    return domeopt.Problem(define(table, "test.toml"))


def toml(table):
    def value(x):
        if isinstance(x, dict):
            return "{ " + ", ".join(f"{key} = {value(y)}" for key, y in x.items()) + " }"
        return "[" + ", ".join(map(value, x)) + "]" if isinstance(x, list) else json.dumps(x)

    return "".join(f"{key} = {value(x)}\n" for key, x in table.items())


def designs(problem, count, seed=0):
    """Spread over the whole box on a log scale, corners included."""
    rng = np.random.default_rng(seed)
    areas = np.exp(rng.uniform(*np.log(problem.bounds), (count, problem.dimension)))
    areas[::5] = rng.choice(problem.bounds, areas[::5].shape)
    return areas


def random_truss(seed, sectors=None):
    """Rings of nodes; by chance planar, crowned, grouped, lumped, on rollers, with long ties."""
    rng = np.random.default_rng(seed)
    sectors = sectors or int(rng.choice([1, 2, 3, 4, 5, 6, 7, 9]))
    dim = 2 if rng.random() < 0.25 else 3
    around, rings = -(-3 // sectors), int(rng.integers(3, 5))
    crown = int(rng.integers(0, dim))  # nodes on the axis
    count = rings * around + crown

    def node(ring, step):
        return step // around % sectors * count + ring * around + step % around + 1

    nodes, members = [], []
    for ring in range(rings):
        for step in range(around):
            radius = 2 * (ring + 1) + rng.uniform(-0.3, 0.3)
            angle = 2 * np.pi * (step + ring / 2 + rng.uniform(-0.1, 0.1)) / (around * sectors)
            height = 6 - 0.5 * (ring + 1) ** 1.7 + rng.uniform(-0.1, 0.1)
            nodes.append([radius * np.cos(angle), radius * np.sin(angle), height][:dim])
            members.append([node(ring, step), node(ring, step + 1)])
            if ring:
                members += [[node(ring, step), node(ring - 1, step + k)] for k in (0, 1)]
            if ring == 0 and sectors >= 4:  # past the next sector; with four, across the axis
                members.append([node(0, step), node(0, step + 2)])
    for k in range(crown):
        nodes.append([0, 0, 7 + k][:dim])
        members += [[len(nodes), node(0, step)] for step in range(around)]
    if crown == 2:
        members.append([count - 1, count])
    if rng.random() < 0.5:
        members = [[*m, int(rng.integers(1, 6))] if rng.random() < 0.8 else m for m in members]

    supports = {node(rings - 1, step): "xyz"[:dim] for step in range(around)}
    if rng.random() < 0.6:
        supports[node(1, 0)] = str(rng.choice(["x", "y", "z", "yz"][: 2 * dim - 2]))
    masses = {i: round(rng.uniform(20, 300)) for i in range(1, count + 1) if rng.random() < 0.8}
    return STEEL | {
        "sectors": sectors,
        "mass_matrix": str(rng.choice(["consistent", "lumped"])),
        "nodes": np.round(nodes, 4).tolist(),
        "members": members,
        "supports": supports,
        "added_mass": masses if rng.random() < 0.6 else 100,
        "limits": [{"mode": 1, "min": 5}],
    }


def with_limits(problem, seed, upper=False):
    """Limits a little short of what a random design achieves, so that they can be met."""
    rng = np.random.default_rng(seed)
    f = problem.frequencies(rng.uniform(5, 30, problem.dimension), 5, "full")
    modes = sorted({1, *map(int, rng.integers(2, 6, 2))} if seed % 4 else {2, 4})
    limits = [{"mode": mode, "min": 0.98 * f[mode - 1]} for mode in modes]
    if upper:
        limits[0]["max"] = 1.05 * f[modes[0] - 1]
    return problem.replace(limits=limits)


def tower72():
    """The 72-bar tower. Its square plan makes f1 and f2 equal in every design."""
    corners = [(0, 0), (3.048, 0), (3.048, 3.048), (0, 3.048)]
    members = []
    for storey in range(4):
        top, group = 4 * storey + 1, 4 * storey + 1
        for i in range(4):
            here, beside = top + i, top + (i + 1) % 4
            members += [[here, here + 4, group], [here, beside, group + 2]]
            members += [[here, beside + 4, group + 1], [beside, here + 4, group + 1]]
        members += [[top, top + 2, group + 3], [top + 1, top + 3, group + 3]]
    return {
        "youngs_modulus": 6.98e10,
        "density": 2770,
        "area_bounds": [0.645, 30],
        "nodes": [[x, y, 1.524 * (4 - level)] for level in range(5) for x, y in corners],
        "members": members,
        "supports": [17, 18, 19, 20],
        "added_mass": dict.fromkeys(range(1, 5), 2270),
        "limits": [{"mode": 1, "min": 4}, {"mode": 3, "min": 6}],
    }


def space_grid(side):
    """A square double-layer grid without sectors, of 8 side² bars in five groups."""
    top = {(i, j): i * (side + 1) + j + 1 for i in range(side + 1) for j in range(side + 1)}
    low = {(i, j): len(top) + i * side + j + 1 for i in range(side) for j in range(side)}
    members = [[low[i, j], top[i + a, j + b], 5] for i, j in low for a in (0, 1) for b in (0, 1)]
    for layer, group in ((top, 1), (low, 3)):
        for (i, j), number in layer.items():
            ahead = [(i + 1, j), (i, j + 1)]
            members += [[number, layer[p], group + k] for k, p in enumerate(ahead) if p in layer]
    return STEEL | {
        "nodes": [[i, j, 1] for i, j in top] + [[i + 0.5, j + 0.5, 0] for i, j in low],
        "members": members,
        "supports": [number for (i, j), number in top.items() if {i, j} & {0, side}],
        "added_mass": 50,
        "limits": [{"mode": 1, "min": 2}, {"mode": 3, "min": 5}],
    }
