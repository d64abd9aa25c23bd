import numpy as np
import pytest
from common import stepped
from scipy import stats
from trusses import build, tower72

import domeopt
from domecore.penalty import Penalty
from domecore.shade import TERMINAL, Shade
from domeopt.readers import published
from domeopt.released.run_checks import MEAN_TOLERANCE


def test_finds_the_minimum_of_rastrigin_within_bounds_and_budget():
    seen = []

    def rastrigin(x):
        seen.append(x)
        return (x**2 + 10 - 10 * np.cos(2 * np.pi * x)).sum(axis=1)

    best = domeopt.shade(rastrigin, [(-5, 5)] * 5, budget=20_013)
    assert best.value < 1e-6
    assert len(np.vstack(seen)) == best.evaluations == 20_013
    assert np.abs(np.vstack(seen)).max() <= 5


def test_copes_with_ties_and_with_nan():
    assert domeopt.shade(lambda x: np.zeros(len(x)), [(0, 1)], budget=500).value == 0
    best = domeopt.shade(lambda x: np.where(x[:, 0] < 0.5, np.nan, x[:, 0]), [(0, 1)], budget=3000)
    assert best.value == pytest.approx(0.5, abs=1e-3)


def test_memory_takes_the_weighted_lehmer_mean():
    search = Shade([(0, 1)], population=4, memory=2, seed=0)
    parents, trials = search.x.copy(), search.propose(np.zeros(4))
    search.CR, search.F = np.array([0.2, 0.6, 0.9, 0.9]), np.array([0.5, 1.0, 0.1, 0.1])
    winners = search.select(np.array([9.0, 7, 10, 11]), np.full(4, 10.0))
    assert winners.tolist() == [0, 1, 2]  # the tie survives, but is no success
    assert np.array_equal(search.x, [*trials[:3], parents[3]])
    assert np.array_equal(search.archive, parents[:2])
    assert search.M_CR.tolist() == pytest.approx([(0.04 + 3 * 0.36) / (0.2 + 3 * 0.6), 0.5])
    assert search.M_F.tolist() == pytest.approx([(0.25 + 3) / (0.5 + 3), 0.5])


def test_the_terminal_crossover_rate_is_final():
    search = Shade([(0, 1)] * 6, population=10, memory=1, seed=0)
    for rate in (0.0, 0.7):
        search.propose(np.zeros(10))
        search.CR[:] = rate
        search.select(np.zeros(10), np.ones(10))
        assert search.M_CR[0] == TERMINAL and len(search.archive) == 10
    assert ((search.propose(np.zeros(10)) != search.x).sum(axis=1) == 1).all()


def test_mutation_draws_as_equations_11_to_14_say():
    """With unit vectors for parents, a mutant shows which of them were drawn."""
    N = 20
    search = Shade([(-9, 9)] * N, N, memory=3, seed=0)
    search.x = np.eye(N)
    search.propose(np.arange(N))
    rates, factors = np.hstack(
        [(search.propose(np.arange(N)), search.CR, search.F)[1:] for _ in range(200)]
    )
    assert stats.kstest(rates, stats.norm(0.5, 0.1).cdf).pvalue > 1e-3
    low, high = stats.cauchy(0.5, 0.1).cdf([0, 1])
    assert factors.min() > 0 and np.mean(factors == 1) == pytest.approx(
        (1 - high) / (1 - low), abs=0.02
    )

    search.M_CR[:] = 9  # every component is crossed
    steps = [(search.propose(np.arange(N)) - search.x) / search.F[:, None] for _ in range(200)]
    drawn = np.rint(np.array(steps) + np.eye(N))[
        :, 4:
    ]  # pbest + r1 - r2, for parents outside the top
    assert (drawn[:, np.arange(N - 4), np.arange(4, N)] == 0).all()
    assert (drawn.sum(axis=2) == 1).all()
    assert drawn.mean(axis=(0, 1))[:4].sum() == pytest.approx(
        1, abs=0.05
    )  # pbest is in the top 20%


def test_penalty_follows_equation_4():
    penalty = Penalty(2, 1, 3)
    assert penalty.apply(100, 0.5, progress=0.5) == pytest.approx(400, rel=1e-15)
    assert penalty.apply(100, 0) == 100
    assert penalty.tolerated(100, 400, 0.5) == pytest.approx(0.5, rel=1e-15)


@pytest.mark.parametrize("dome", published.DOMES)
def test_fresh_runs_reach_the_published_mean(dome):
    """On seeds of their own."""
    problem = domeopt.load(dome)
    results = domeopt.study(problem, runs=6, seed=1000, workers=1)
    paper = published.statistics(published.DOMES[dome].designs)[published.SHADE]
    assert all(r.feasible and problem.margins(r.areas, "full").min() > -1e-11 for r in results)
    allowed = paper["Mean weight (kg)"] * (1 + MEAN_TOLERANCE[dome])
    assert np.median([r.weight for r in results]) < allowed


def test_a_seed_repeats_and_another_differs():
    a, b, c = (domeopt.optimize(domeopt.load("dome600"), seed=s, budget=777) for s in (1, 1, 2))
    assert np.array_equal(a.areas, b.areas) and a.weight != c.weight
    assert a.evaluations == len(a.history) == 777 and a.history[-1] == a.weight


def test_a_run_without_a_feasible_design_says_so():
    problem = domeopt.load("ten-bar").replace(limits=[{"mode": 1, "min": 500}])
    result = domeopt.optimize(problem, budget=500)
    assert not result.feasible and np.isinf(result.history).all()
    assert "NO feasible design" in repr(result)


@pytest.mark.parametrize(
    "make",
    [
        lambda: build(tower72()),
        # So thin a lower bound makes a near-empty truss cheap under a mild penalty.
        lambda: domeopt.load("crowned-dome").replace(area_bounds=[0.001, 10]),
        # Without added masses, a limit costs far more weight than on the domes.
        lambda: domeopt.load("ten-bar").replace(added_mass=0, limits=[{"mode": 1, "min": 32}]),
    ],
)
def test_the_default_penalty_suits_unseen_problems(make):
    problem = make()
    result = domeopt.optimize(problem)
    assert result.feasible
    assert result.weight < 1.01 * domeopt.optimize(problem, "gradient", starts=3).weight


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"method": "shad"}, "did you mean 'shade'"),
        ({"popsize": 5}, "unknown setting 'popsize'"),
        ({"budget": 10}, "budget must be a whole number of at least 50"),
        ({"seed": -1}, "seed"),
        ({"population": 3}, "population"),
        ({"penalty": (1, 2)}, "three positive numbers"),
    ],
)
def test_bad_settings(options, cause):
    with pytest.raises(domeopt.InputError, match=cause):
        domeopt.optimize(domeopt.load("dome600"), **options)


def test_stepping_gives_the_papers_run():
    problem = domeopt.load("dome600")
    ours = domeopt.optimize(problem, stepped, 5, 2000, rising_penalty=True)
    assert np.array_equal(ours.history, domeopt.optimize(problem, "shade", 5, 2000).history)


def test_a_subclass_swaps_the_mutation():
    class ToTheBest(domeopt.Shade):
        def mutate(self, fitness, x_pbest, x_r1, x_r2):
            return np.tile(self.x[fitness.argmin()], (len(self.x), 1))

    search = ToTheBest([(0, 1)], population=5)
    assert (search.propose([3, 2, 0, 1, 4]) == search.x[2]).all()
    search.select([9, 1, 0, 0, 9], [3, 2, 0, 1, 4])
    assert search.successes.tolist() == [1, 3]


def test_a_subclass_swaps_the_bound_rule():
    class Far(domeopt.Shade):
        def mutate(self, *_):
            return np.array([[-3.0], [7], [0.25], [1]])

    class Clipping(Far):
        def bound_rule(self, v):
            return np.clip(v, self.lower, self.upper)

    search = Far([(0, 1)], population=4)
    x = search.x[:, 0]
    assert search.propose(np.zeros(4))[:, 0].tolist() == [x[0] / 2, (x[1] + 1) / 2, 0.25, 1]
    assert Clipping([(0, 1)], population=4).propose(np.zeros(4))[:, 0].tolist() == [0, 1, 0.25, 1]


def test_edited_trials_survive_with_their_own_fitness():
    def sphere(x):
        return (x**2).sum(axis=1)

    def population(how):
        search = Shade([(-5, 5)] * 3, population=10)
        fitness = sphere(search.x)
        for _ in range(20):
            trials = search.propose(fitness)
            edited = np.multiply(trials, 0.9, out=trials if how == "in place" else None)
            trial = sphere(edited)
            winners = search.select(trial, fitness, edited if how == "passed on" else None)
            fitness[winners] = trial[winners]
        assert np.array_equal(sphere(search.x), fitness) == (how != "forgotten")
        return search.x

    assert np.array_equal(population("passed on"), population("in place"))
    assert not np.array_equal(population("forgotten"), population("in place"))


def test_the_evaluated_trials_may_be_the_first_few():
    search = Shade([(0, 1)] * 2, population=4)
    search.propose(np.ones(4))
    with pytest.raises(domeopt.InputError, match=r"evaluated must have shape \(2, 2\), not \(2,\)"):
        search.select([0, 2], np.ones(4), [0.5, 0.5])
    assert search.select([2, 0], np.ones(4), [[0.1, 0.2], [0.3, 0.4]]).tolist() == [1]
    assert search.x[1].tolist() == [0.3, 0.4]


def test_shrinking_keeps_the_best_and_carries_on():
    search = domeopt.Shade([(0, 1)] * 2, population=6)
    search.propose(np.ones(6))
    search.select(np.zeros(6), np.ones(6))
    before, fitness = search.x.copy(), np.array([5, 0, 4, 1, 3, 2])
    kept = search.shrink(4, fitness)
    assert kept.tolist() == [1, 3, 4, 5] and np.array_equal(search.x, before[kept])
    assert len(search.archive) == 4 and search.propose(fitness[kept]).shape == (4, 2)
    with pytest.raises(domeopt.InputError, match=r"shape \(4,\), not \(6,\)"):
        search.propose(fitness)


def pbest_ranks(population, **settings):
    """The places of the parents that serve as pbest, in 200 generations."""
    seen = set()

    class Watched(domeopt.Shade):
        def mutate(self, fitness, x_pbest, x_r1, x_r2):
            seen.update((x_pbest == self.x.T).argmax(axis=1).tolist())
            return self.x

    search = Watched([(0, 1)], population, **settings)
    for _ in range(200):
        search.propose(np.arange(population))
    return seen


@pytest.mark.parametrize(
    ("population", "p", "count"),
    [(50, None, 10), (50, 0.1, 5), (50, 0.05, 3), (10, 0.1, 2), (8, 1, 8)],
)
def test_a_fixed_p_draws_among_the_best_with_halves_rounded_up(population, p, count):
    assert pbest_ranks(population, p=p) == set(range(count))


@pytest.mark.parametrize(("rate", "full", "shrunk"), [(0, 0, 0), (1, 10, 5), (2.6, 26, 13)])
def test_the_archive_follows_the_population(rate, full, shrunk):
    search = Shade([(0, 1)] * 2, 10, archive_rate=rate)
    for _ in range(4):
        search.propose(np.ones(10))
        search.select(np.zeros(10), np.ones(10))
    assert len(search.archive) == full
    search.shrink(5, np.ones(10))
    assert len(search.archive) == shrunk


@pytest.mark.parametrize("name", ["archive_rate", "p"])
@pytest.mark.parametrize("value", [-1, np.nan, np.inf, "0.1"])
def test_a_bad_setting_of_shade_is_named(name, value):
    with pytest.raises(domeopt.InputError, match=f"^{name} must be a number"):
        Shade([(0, 1)], **{name: value})


def after_five_generations(search):
    for _ in range(5):
        trial = search.propose(search.x.sum(axis=1))
        search.select(trial.sum(axis=1), search.x.sum(axis=1))
    return search.x.tolist()


@pytest.mark.parametrize("name", ["p", "_p", "archive_rate", "_archive_rate", "bound_rule"])
def test_a_subclass_may_have_attributes_of_its_own(name):
    class Mine(domeopt.Shade):
        def __init__(self, bounds):
            setattr(self, name, "mine")
            super().__init__(bounds)

    mine = Mine([(0, 1)] * 3)
    assert after_five_generations(mine) == after_five_generations(Shade([(0, 1)] * 3))
    assert getattr(mine, name) == "mine"


def test_a_helper_named_bound_rule_is_no_override_but_a_faulty_override_fails():
    class Helper(domeopt.Shade):
        def bound_rule(self, v, parent):
            return parent

    class Faulty(domeopt.Shade):
        def bound_rule(self, v):
            return len(None)

    with pytest.warns(UserWarning, match="Helper.bound_rule does not take the mutants alone"):
        ours = after_five_generations(Helper([(0, 1)] * 3))
    assert ours == after_five_generations(Shade([(0, 1)] * 3))
    with pytest.raises(TypeError, match="has no len"):
        after_five_generations(Faulty([(0, 1)] * 3))
