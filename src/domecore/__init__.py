"""The paper's method: a truss, its finite elements, and SHADE. Arrays go in and arrays come out.

>>> from domecore.penalty import Penalty
>>> from domecore.problem import Problem
>>> from domecore.run import minimise
>>> tripod = Problem.from_arrays(
...     nodes=[[0, 0, 4], [3, 0, 0]], members=[[0, 1]], sectors=3, supports=[1], added_mass=500,
...     youngs_modulus=2e11, density=7850, area_bounds=[1, 100], limits=[{"mode": 1, "min": 30}],
... )
>>> minimise(tripod, Penalty(1, 2, 4), budget=1000)
<Result: 104.33 kg, feasible, 1000 evaluations>

Users import ``domeopt``, which offers all this with files, proofs and pictures around it.
docs/architecture.md gives an order in which to read these modules.
"""
