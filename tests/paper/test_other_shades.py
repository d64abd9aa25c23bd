"""The cited code and the controls do what docs/method.md says of them."""

import numpy as np
import pytest

import domeopt
from domecore.penalty import Penalty
from domecore.record import Record
from domecore.run import evolve
from domeopt.paper.other_shades import Cited, Jade, Unadapted

BOX = [(0, 1)] * 2


def test_in_the_cited_code_a_parent_survives_a_tie():
    search = Cited(BOX, 4)
    search.propose(np.ones(4))
    assert search.select(np.array([1, 0, 2, 1.0]), np.ones(4)).tolist() == [1]


def test_the_cited_code_archives_no_vector_twice():
    search = Cited(BOX, 4, archive_rate=2)
    search.x[1] = search.x[0]
    search.propose(np.ones(4))
    search.select(np.zeros(4), np.ones(4))
    assert len(search.archive) == 3


def test_jade_moves_its_means_by_a_tenth_and_the_other_control_not_at_all():
    memories = []
    for search in Jade(BOX, 4, 1), Unadapted(BOX, 4, 1):
        search.propose(np.ones(4))
        search.CR, search.F = np.array([0.6, 1, 0, 0]), np.array([0.5, 1, 0.1, 0.1])
        search.select(np.array([0.9, 0, 2, 2]), np.ones(4))  # the gains carry no weight
        memories += [*search.M_CR, *search.M_F]
    assert memories == pytest.approx([0.45 + 0.08, 0.45 + 0.1 * 1.25 / 1.5, 0.5, 0.5])


def test_kept_scores_give_the_run_of_a_plain_loop():
    problem, penalty = domeopt.load("ten-bar"), Penalty(1, 0.5, 6)
    plain = domeopt.Shade(problem.box, 20)
    score = penalty.apply(*problem.weights_and_violations(plain.x), 0)
    for used in range(20, 1000, 20):
        trial = penalty.apply(*problem.weights_and_violations(plain.propose(score)), used / 1000)
        winners = plain.select(trial, score)
        score[winners] = trial[winners]

    for keep_scores in (True, False):
        search, record = domeopt.Shade(problem.box, 20), Record(problem, 1000)
        evolve(problem, penalty, search, record, keep_scores)
        assert np.array_equal(search.x, plain.x) == keep_scores
        assert (record.lowest.score == score.min()) == keep_scores
