"""The code kept for released copies gives the tables that today's notebooks give."""

from domeopt.commands.reproduction import REFERENCE, compare
from domeopt.paper.experiments import Paper, domes
from domeopt.released import misprints, optimum, ranking, scorecard, sensitivity, tables


def test_the_frozen_tables_are_those_of_the_notebooks(tmp_path):
    paper, problems = Paper(tmp_path), domes()
    studies = {problem.name: paper.shade(problem) for problem in problems}
    varied = {n: paper.varied(n) for n in (4, 5)}
    solved, lines = list(map(paper.solved, problems)), scorecard.checks(studies, varied)
    made = [tables.properties(problems), ranking.friedman(studies), misprints.misprints()]
    made += [sensitivity.table(n, columns) for n, columns in varied.items()]
    made += [scorecard.scorecard(studies, varied, lines), scorecard.differences(lines)]
    made += [optimum.optima(solved), optimum.areas(solved), optimum.distances(solved)]
    made.append(optimum.run_distances(solved, 0))
    for problem in problems:
        ours = {"SHADE": studies[problem.name]}
        made += [tables.nodes(problem), tables.designs(problem, ours)]
        made += [ranking.ranks(problem.name, ours), tables.frequencies(problem, ours)]
    for table in made:
        paper.save(table)
    saved = list(tmp_path.rglob("*.csv"))
    assert len(saved) == 23
    assert {compare(path, REFERENCE / path.name).state for path in saved} == {"identical"}
